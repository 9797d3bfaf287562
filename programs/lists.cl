# Pairs and an endless list, from the rules in birds.rules.
#   warpler run programs/lists.cl --rules programs/birds.rules

first = T K
rest = T (K I)

# from x = V x (from (f x))
from = Y (B (S V) (C B f))

first (rest (V a (V b c)))
first (rest (rest (rest (from x))))
