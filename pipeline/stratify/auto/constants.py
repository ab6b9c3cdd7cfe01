"""Every constant of the automatic choices, by step. docs/automatic.md explains the steps."""

# The principle: a class is real if it persists beyond what the gaps of the sample explain.

SHORTEST = 1.2
"""The least ratio of death to birth for a class of the space."""
LATEST = 1.25
"""In spacings, its latest birth: a closed cycle is born with the largest gap of all."""
CERTAIN = 0.4
"""Evidence beyond this counts no more, so that one long bar cannot outvote many."""
CLEAR = 0.1
"""Evidence beyond this, for or against, is not overruled."""
FIRM = 0.05
"""The least margin of evidence, and the least logarithmic width, of a stable answer."""
FLUKE = 0.15
"""The evidence that one of the sample's many small gaps can reach by chance."""
WIDTH_WEIGHT = 0.3
"""What a range's logarithmic width counts for, beside the evidence of its bars."""
CLOSE = 1.5
"""A length that misses its limit by less than this factor leaves a doubt."""
MINORITY = 0.25
"""So large a share of anything is more than an accident."""

# Step 1, outliers. `--drop-outliers` is an explicit option, so these may never change.

FEW = 30
"""Fewer points settle nothing."""
NEIGHBOURS, WIDE = 10, 60
"""How many neighbours tell how sparse a point is, and how many show a dimension through noise."""
SPARSE = 1.5
"""A point is sparse if its neighbours are so many times farther than most points' are."""
CHANCE = 4.0
"""By chance, a point's neighbours seldom take up so many times the usual length or area."""
STRAY = 3.0
"""A sample is clean unless a point lies so many times farther off than is usual beside it."""
THIN = 0.3
"""Points lie along a curve or a sheet if they spread across it by less than this share."""
CROWDED = 1.8
"""Sparse points are crowded if so many times closer together than the others that are sparse."""
SHAPE = 14
"""So many thin or crowded points together are no accident."""
MOST_OUTLIERS = 0.2
"""A larger share of the sample is a part of the space."""

# Step 2, the view.

CONTRASTS = (0.25, 0.4, 0.6)
"""A ball is clearly thin, thin or faintly thin if one axis is this share of the one before."""
PROBES, GROUP, SEEN = 100, 48, 100_000
"""How many balls are looked at, how many points stand for each, and among how many they grow."""
GRAIN = 4
"""So many grains of a thick sample lie across one thickness."""
UNEVEN = 2.0
"""Radii become local once the spacing varies by this factor."""
SLOPE = 0.2
"""Along a distance, a local radius changes by at most this share of it."""

# Step 3, graphs. Lengths are in slices.

SLICE = 0.6
"""In thicknesses, the least length of a slice."""
SHORT = 3
"""A shorter branch is noise, and two junctions that are nearer are one."""
GAP = 3.0
"""In spacings, the widest gap that chance leaves in a curve."""
FUSED = 1.4
"""A stretch with so many times the points of the arms beyond it may be two curves."""

# Step 4, landmarks and radius.

FIRST_LANDMARKS, USUAL_LANDMARKS, MOST_LANDMARKS = 500, 4000, 32_000
ROOM = 4.0
"""The landmarks double until the finest feature is so many times the gap between them."""
HORIZON = (1.25, 2.2)
"""In spacings, how far a filtration must be followed, and how far it is worth following."""
SIMPLICES = 1_000_000
"""The most that a survey may have."""
DEGREES = (60, 130)
"""How many edges at a vertex of a Rips graph on a sheet cost little, and how many are the most."""

# Step 5, the blur. Lengths are in radii of the complex.

WINDOW = 2.2
"""The radius of the ball that is fitted around each landmark. It sees all that an edge reaches."""
MISFIT = 0.25
"""Beyond the sample's noise, points that are so far from their best fit lie on no one sheet."""
RIM = 0.3
"""At the boundary, a window's centroid is at least this share of it off centre."""
COLLAR = 3.0
"""How far beyond a blur, a ball or a tube its link is read."""

# Step 6, balls and tubes.

TUBES = (1.9, 6.0)
"""In radii of the complex, the thinnest and the widest tube around a marked curve."""
RUNGS = 12
"""How many radii are tried."""
WIDEST = 0.7
"""A ball reaches at most this share of the way to the farthest point."""
HEADROOM = 1.12
"""In radii, the most that the spacing counts for beside a tube."""
