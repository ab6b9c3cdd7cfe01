"""Formats that are known but not read, so that a refusal can say what the file is."""

import re

from stratspine.pipeline.read.raw.file import File

AS_TABLE = "Export the points as CSV or Parquet."
AS_MESH = "Export it as PLY, OBJ or VTU."
AS_XYZ = "Convert it to XYZ."
AS_PIXELS = (
    "Load it as an array, and list the pixels or voxels of the shape: "
    '`numpy.save("points.npy", numpy.argwhere(image > 0))`.'
)
AS_VOXELS = (
    "Threshold it in ParaView and save that as VTU, or list the voxels of the shape: "
    '`numpy.save("points.npy", numpy.argwhere(image > 0))`.'
)
UNPACK = "Unpack it first."

# Its name, what to do, how it begins, and the suffixes that give it away where nothing else does.
FOREIGN = (
    ("a Zstandard archive", UNPACK, rb"\x28\xb5\x2f\xfd", ""),
    ("an LZ4 archive", UNPACK, rb"\x04\x22\x4d\x18", ""),
    ("a 7z archive", UNPACK, rb"7z\xbc\xaf", ""),
    ("a RAR archive", UNPACK, rb"Rar!\x1a", ""),
    ("a tar archive", UNPACK, rb".{257}ustar", ""),
    (
        "an old or encrypted Excel file",
        "Save it as plain XLSX or as CSV.",
        rb"\xd0\xcf\x11\xe0",
        "",
    ),
    (
        "an OpenDocument spreadsheet",
        "Save it as XLSX or CSV.",
        rb"PK.{28}mimetype.*opendocument",
        "",
    ),
    ("a SQLite database", AS_TABLE, rb"SQLite format 3", ""),
    ("a DuckDB database", AS_TABLE, rb".{8}DUCK.\0\0\0", ""),
    ("an R data file (RDS or RData)", AS_TABLE, rb"RD[XA][23]\n|X\n\0\0\0", ".rds .rda .rdata"),
    ("a Python pickle", AS_TABLE, rb"\x80[\x02-\x05]", ".pkl .pickle"),
    ("a NetCDF file", AS_TABLE, rb"CDF[\x01\x02\x05]", ""),
    ("an HDF4 file", AS_TABLE, rb"\x0e\x03\x13\x01", ""),
    ("an ORC file", AS_TABLE, rb"ORC[\0-\x08]", ".orc"),
    ("an Avro file", AS_TABLE, rb"Obj\x01", ""),
    ("an SPSS file", AS_TABLE, rb"\$FL[23]", ""),
    ("a Stata file", AS_TABLE, rb"<stata_dta>", ".dta"),
    ("a SAS file", AS_TABLE, None, ".sas7bdat .xpt"),
    ("a FITS file", AS_TABLE, rb"SIMPLE  =", ""),
    ("a flow cytometry (FCS) file", AS_TABLE, rb"FCS[23]\.\d    ", ""),
    ("a shapefile", AS_TABLE, rb"\0\0\x27\x0a", ""),
    ("a GeoJSON file", AS_TABLE, rb'\s*\{.*"FeatureCollection"', ""),
    ("a Matrix Market file", "Give lines of `i j distance`.", rb"%%MatrixMarket", ""),
    ("a NEXUS file", "Export its distances in PHYLIP format.", rb"(?i:#NEXUS)", ""),
    ("an E57 scan", "Export it as LAS or PLY.", rb"ASTM-E57", ""),
    ("a PTX scan", "Export it as LAS or PTS.", None, ".ptx"),
    ("a glTF model", AS_MESH, rb"glTF", ".gltf"),
    ("an FBX model", AS_MESH, rb"Kaydara FBX|; FBX", ""),
    ("a 3MF model", AS_MESH, None, ".3mf"),
    ("a COLLADA model", AS_MESH, rb"\s*<.*<COLLADA", ""),
    ("a VRML model", AS_MESH, rb"#VRML", ""),
    ("a STEP model", AS_MESH, rb"ISO-10303-21", ""),
    ("an IGES model", AS_MESH, None, ".igs .iges"),
    ("a DXF or DWG drawing", AS_MESH, rb"\s*0\s+SECTION\s|AC10\d\d\0", ""),
    ("a Medit mesh", AS_MESH, rb"\s*MeshVersionFormatted", ""),
    ("an Ansys Fluent mesh", AS_MESH, rb'\s*\([012] ("|[23]\))', ""),
    ("a TetGen mesh", AS_MESH, None, ".ele"),
    ("an Abaqus mesh", AS_MESH, rb"(?i:\*heading|\*node)\s", ""),
    ("an XDMF mesh", AS_MESH, rb"\s*<.*<Xdmf", ""),
    ("a VTK image (VTI)", AS_VOXELS, rb".*<VTKFile[^>]*ImageData", ""),
    ("a VTK grid or collection (VTS, PVTU, VTM, ...)", "Save it as VTU.", rb".*<VTKFile", ""),
    ("a PDB structure", AS_XYZ, rb"(.*\n)?(ATOM  |HETATM)[ \d]{5} ", ".pdb"),
    ("a CIF structure", AS_XYZ, None, ".cif .mmcif"),
    ("a MOL or SDF structure", AS_XYZ, None, ".mol .mol2 .sdf"),
    ("a GROMACS file", AS_XYZ, None, ".gro .xtc .trr"),
    ("a LAMMPS dump", AS_XYZ, rb"ITEM: TIMESTEP", ""),
    ("a PNG image", AS_PIXELS, rb"\x89PNG", ""),
    ("a JPEG image", AS_PIXELS, rb"\xff\xd8\xff", ""),
    ("a TIFF image", AS_PIXELS, rb"II\*\0|MM\0\*", ""),
    ("a NIfTI image", AS_PIXELS, rb".{344}n\+1\0", ""),
    ("a DICOM image", AS_PIXELS, rb".{128}DICM", ""),
    ("a GIF image", AS_PIXELS, rb"GIF8[79]a", ""),
    ("a BMP image", AS_PIXELS, rb"BM.{4}\0{4}", ""),
    ("a WebP image", AS_PIXELS, rb"RIFF.{4}WEBP", ""),
    ("a Netpbm image", AS_PIXELS, rb"P[1-6]\s*\n(#[^\n]*\n)*\d+ \d+\s*\n", ".pbm .pgm .ppm"),
    ("an NRRD image", AS_PIXELS, rb"NRRD000", ""),
    ("a MetaImage", AS_PIXELS, rb"ObjectType = Image", ".mha .mhd"),
    ("an MRC image", AS_PIXELS, rb".{208}MAP .\x00?[\x11\x41\x44]", ".mrc"),
    ("a voxel image", AS_PIXELS, rb"#binvox|VOX .\0\0\0MAIN", ""),
    ("a PDF document", AS_TABLE, rb"%PDF-", ""),
    (
        "an HTML page",
        "If it was a download, fetch the raw file.",
        rb"\s*(?i:<!doctype html|<html)",
        "",
    ),
    ("a Git LFS pointer", "Fetch the file with `git lfs pull`.", rb"version https://git-lfs", ""),
    ("a zip archive, but not XLSX or NPZ", "Unpack it, or export it as CSV.", rb"PK\x03\x04", ""),
)


def refuse_foreign(file: File) -> None:
    head, suffix = file.content[:2048], file.path.suffix.lower()
    for name, remedy, opening, suffixes in FOREIGN:
        if suffix in suffixes.split() or (opening and re.match(opening, head, re.DOTALL)):
            raise file.error(f"is {name}, which is not read. {remedy}")
