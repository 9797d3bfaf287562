# R@n copies cell n to the register, P@n copies the register to cell n, and @n is what the cell holds.
#   warpler run programs/cells.cl --cell 0=K --cell 1=CK

# Swaps the two cells through a third.
swap = B R@0 (B P@2 (B R@1 (B P@0 (B R@2 P@1))))

# The same choice, before and after the swap.
f (@0 x y) (swap (@0 x y))
