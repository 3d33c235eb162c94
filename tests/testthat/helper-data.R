# Real data ----

read_test_data <- function(file) {
  folder <- Sys.getenv("PPD_DATA_DIR")
  testthat::skip_if(folder == "", paste("set PPD_DATA_DIR to a folder that holds", file))
  contents <- new.env()
  contents[[load(file.path(folder, file), contents)]]
}

# The paper's samples are those with both views and a subtype.
coad_data <- function() {
  coad <- read_test_data("COADdata.Rda")
  kept <- stats::complete.cases(coad$X1, coad$X2, coad$subtype)
  list(rna = coad$X1[kept, ], mirna = coad$X2[kept, ], subtype = coad$subtype[kept])
}

coad_views <- function() coad_data()[c("rna", "mirna")]

breast_views <- function() {
  read_test_data("breast.TCGA.rda")$data.train[c("mirna", "mrna", "protein")]
}

# The mice as the paper prepares them.
mice_views <- function() {
  lipid <- 100 * ppd::nutrimouse$lipid
  lipid[lipid == 0] <- 0.375 / 100.75
  list(gene = scale(ppd::nutrimouse$gene), lipid = scale(lipid))
}

# Planted data ----

noise_matrix <- function(n, p) matrix(rnorm(n * p), n, p)

# Random orthonormal columns with mean zero, which centring leaves as they are.
centred_frame <- function(n, columns) {
  qr.Q(qr(cbind(1, noise_matrix(n, columns))))[, -1, drop = FALSE]
}

# Unit noise reaches singular values of sqrt(n) + sqrt(p). The signal's are `sizes` times that.
view_on <- function(basis, p, noise = 1, sizes = runif(ncol(basis), 4, 8)) {
  n <- nrow(basis)
  view <- noise * noise_matrix(n, p)
  if (ncol(basis) == 0) return(view)
  view + (sqrt(n) + sqrt(p)) * basis %*% (sizes * t(haar_frame(p, ncol(basis))))
}

# Views called a, b, c and so on, with their true bases, which are all orthogonal to each other.
planted <- function(n = 40, p = c(60, 25), joint = 2, individual = c(2, 1), noise = 1, seed = 1) {
  withr::local_seed(seed)
  names(p) <- make.unique(rep_len(letters, length(p)))
  individual <- stats::setNames(rep_len(individual, length(p)), names(p))
  owner <- rep(c("joint", names(p)), c(joint, individual))
  frame <- centred_frame(n, length(owner))
  owned_by <- function(owners) frame[, owner %in% owners, drop = FALSE]
  list(
    views = Map(function(name, p) view_on(owned_by(c("joint", name)), p, noise), names(p), p),
    joint = owned_by("joint"),
    individual = Map(owned_by, names(p)),
    ranks = joint + individual
  )
}

with_dimnames <- function(views) {
  Map(function(view, name) {
    dimnames(view) <- list(paste0("s", seq_len(nrow(view))), paste0(name, seq_len(ncol(view))))
    view
  }, views, names(views))
}

# Samples, then the features of each view.
view_shapes <- list(
  wide = list(n = 30, p = c(70, 45)),
  tall = list(n = 90, p = c(20, 14)),
  "tall, spanning all samples" = list(n = 36, p = c(28, 22)),
  square = list(n = 30, p = c(30, 29)),
  mixed = list(n = 40, p = c(70, 15))
)
