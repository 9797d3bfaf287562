# Terms as flat groups: a number is the nth group besides the root, and N(2) the group at word 2.
#   warpler run programs/nests.tape --print cl

S K 1 S | K K
B C | C 1
N(2) K | N(4) K | N(6) K | N(8) K | N(10) K | K
f 1 1 | C g a b
