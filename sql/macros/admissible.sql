-- The paper's S-, C- and intermediate collapses, with condition (iv), as one rule: a free pair is
-- admissible when the vertex that the coface adds lies in the stratum of the face.
--
-- The arguments list the codimensions of each simplex's vertices, 0 for a regular one. The added
-- vertex's is the difference of their sums, and a simplex lies in the stratum of its least.
create or replace macro is_admissible(face_codims, coface_codims) as
list_sum(coface_codims) - list_sum(face_codims) = list_min(face_codims);

comment on macro is_admissible is
'Whether a free pair is a layered collapse, given the codimensions of the vertices of each.';
