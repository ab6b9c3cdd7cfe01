-- Of a principal simplex's free faces, a round takes the one with the least preference.
-- Stride 1 prefers the least id. Any other permutes the ids, since the modulus is prime.
create or replace macro preference(face_id, stride) as (face_id::bigint * stride) % 2147483647;
