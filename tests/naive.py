"""The paper's definitions, word for word and slowly. A complex is a set of frozensets."""

from itertools import combinations

PERVERSITIES = {
    "minus-one": lambda k: -1,
    "zero": lambda k: 0,
    "lower-middle": lambda k: max(0, (k - 2) // 2),
    "upper-middle": lambda k: max(0, (k - 1) // 2),
    "top": lambda k: max(0, k - 2),
}


def faces(simplex):
    return {frozenset(c) for k in range(len(simplex)) for c in combinations(simplex, k + 1)}


def closure(facets):
    return set().union(*map(faces, facets))


def f_vector(complex_):
    return [sum(len(s) == k + 1 for s in complex_) for k in range(max(map(len, complex_)))]


def layer(simplex, singular):
    return "S" if simplex <= set(singular) else "IM" if simplex & set(singular) else "C"


def is_principal(complex_, p):
    return p in complex_ and not any(p < q for q in complex_)


def is_free(complex_, s, p):
    """s is a proper face of p and of no other simplex."""
    return is_principal(complex_, p) and {q for q in complex_ if s < q} == {p}


def free_pairs(complex_):
    return [
        (p - {v}, p) for p in complex_ for v in p if len(p) > 1 and is_free(complex_, p - {v}, p)
    ]


def is_layered(s, p, codims):
    """An S-collapse, a C-collapse or condition (iv), for each closed stratum as S."""
    for k in set(codims.values()):
        singular = {v for v in codims if codims[v] >= k}
        in_s = [t for t in faces(p) if t <= singular and t < p]
        if layer(p, singular) == "IM" and not all(t < s for t in in_s):
            return False
    return True


def is_allowable(simplex, codims, perversity):
    for k in {codims[v] for v in simplex if v in codims}:
        meets_in = sum(codims.get(v, 0) >= k for v in simplex) - 1
        if meets_in > len(simplex) - 1 - k + perversity(k):
            return False
    return True


def boundary(chain):
    total = set()
    for simplex in chain:
        total ^= {simplex - {v} for v in simplex if len(simplex) > 1}
    return total


def kernel(chains, image):
    """A basis of the sums of `chains` that the linear map `image` sends to zero."""
    echelon, found = [], []
    for chain in chains:
        chain, value = set(chain), set(image(chain))
        for pivot, other_value, other in echelon:
            if pivot in value:
                value, chain = value ^ other_value, chain ^ other
        if value:
            echelon.append((next(iter(value)), value, chain))
        else:
            found.append(chain)
    return found


def rank(chains):
    return len(chains) - len(kernel(chains, lambda chain: chain))


def intersection_chains(complex_, codims, perversity, dim):
    """A basis of the allowable chains whose boundary is allowable. None allows every simplex."""
    allowable = {s for s in complex_ if not perversity or is_allowable(s, codims, perversity)}
    return kernel([{s} for s in allowable if len(s) == dim + 1], lambda c: boundary(c) - allowable)


def betti(complex_, codims, perversity, top):
    chains = [intersection_chains(complex_, codims, perversity, dim) for dim in range(top + 2)]
    return [
        len(kernel(chains[i], boundary)) - rank([boundary(chain) for chain in chains[i + 1]])
        for i in range(top + 1)
    ]


def all_betti(complex_, codims, top):
    named = {"ordinary": None} | PERVERSITIES
    return {name: betti(complex_, codims, perversity, top) for name, perversity in named.items()}
