"""Running a floatCSEP folder. Its rules are put into ours here, and no method knows of them."""
