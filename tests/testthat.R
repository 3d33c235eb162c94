library(testthat)
library(ppd)

test_check("ppd")
