test_that("nutrimouse holds two views of the same mice, in a balanced design", {
  expect_named(nutrimouse, c("gene", "lipid", "genotype", "diet"))
  expect_identical(dim(nutrimouse$gene), c(40L, 120L))
  expect_identical(dim(nutrimouse$lipid), c(40L, 21L))
  expect_identical(rownames(nutrimouse$gene), rownames(nutrimouse$lipid))
  expect_equal(as.vector(table(nutrimouse$genotype, nutrimouse$diet)), rep(4, 10))
})

test_that("the fatty acids are percentages, with their zeros kept", {
  expect_within(rowSums(nutrimouse$lipid), rep(100, 40), 0.1)
  expect_identical(min(nutrimouse$lipid), 0)
})
