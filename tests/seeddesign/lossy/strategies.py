from hypothesis import strategies as st

from seeddesign.lossy import Bernoulli, Criterion, Dirac, Heaviside, HitIntegration, Markov
from tests.naive import lossy as naive

MEASURES = st.sampled_from(["hits", "coverage"])
CRITERIA = st.one_of(st.just(Criterion()), st.builds(Criterion, MEASURES, st.integers(1, 9)))

# Each model, with its naive twin: the probability of one alignment.
CHAINS = [
    (Bernoulli(0), lambda alignment: naive.bernoulli(alignment, 0)),
    (Bernoulli(0.7), lambda alignment: naive.bernoulli(alignment, 0.7)),
    (Bernoulli(1), lambda alignment: naive.bernoulli(alignment, 1)),
    (Markov(0.7, 0.9), lambda alignment: naive.markov(alignment, 0.7, 0.9)),
    (Markov(0.6, 0.4), lambda alignment: naive.markov(alignment, 0.6, 0.4)),
]
MODELS = [
    *CHAINS,
    (HitIntegration(0, 0.75), lambda alignment: naive.hit_integration(alignment, 0, 0.75)),
    (HitIntegration(0.5), lambda alignment: naive.hit_integration(alignment, 0.5, 1)),
    (Dirac(0.7), lambda alignment: naive.heaviside(alignment, 0.7, 0.7)),
    (Heaviside(0.5, 0.9), lambda alignment: naive.heaviside(alignment, 0.5, 0.9)),
]


def families(max_span=7, max_count=3):
    inner = st.text("01", max_size=max_span - 2).map(lambda text: f"1{text}1")
    return st.lists(st.one_of(inner, inner, inner, st.just("1")), min_size=1, max_size=max_count, unique=True)


@st.composite
def families_of_one_weight(draw, max_jokers=6):
    weight = draw(st.integers(2, 7))
    inner = st.integers(0, max_jokers).flatmap(
        lambda jokers: st.permutations("1" * (weight - 2) + "0" * jokers)
    )
    return draw(st.lists(inner.map(lambda text: f"1{''.join(text)}1"), min_size=1, max_size=4, unique=True))
