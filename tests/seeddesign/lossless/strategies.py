from hypothesis import strategies as st


def patterns(longest=9):
    return st.just("1") | st.text("01", max_size=longest - 2).map(lambda inner: f"1{inner}1")


def families(longest=9):
    return st.lists(patterns(longest), min_size=1, max_size=3, unique=True)
