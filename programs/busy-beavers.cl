# Small terms that take long to halt, and small terms that never do.
#   warpler run programs/busy-beavers.cl --strategy normal --no-result --fuel 10k

S (S (S S S)) S S K     # 8 leaves, 1958 steps
S S (S S) (S S S) S S S # 10 leaves, 1107 steps, a normal form of 1561 leaves

W W W                   # comes back to itself
W W (W W)               # grows for ever
S (S S) S S S S         # one of the two shortest SK terms with no normal form
