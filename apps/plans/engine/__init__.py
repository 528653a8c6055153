"""One strategy for each component: the candidates, their simulation, the search and its bound."""
