"""The files of simulations, whose cells have types and may be solids: VTK and Gmsh."""
