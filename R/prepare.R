# Centring and scaling. The core measures each feature once, and prepares blocks as it reads them.

# Below this many dimensions, two directions in general position already fill sample space.
min_dimension <- 3

# An orthonormal basis of what is removed from every view: nothing, or the constant.
new_design <- function(n, center, views, call) {
  if (n - center < min_dimension) {
    ppd_abort("samples", c(
      "There must be at least {min_dimension + center} samples.",
      x = "The views {.val {views}} have {n}.",
      i = "Samples go in rows. If they are in columns, use {.fn t}."
    ), call = call)
  }
  matrix(1 / sqrt(n), n, as.integer(center))
}

prepare_view <- function(source, view, scale, design, threads, call) {
  preparation <- core_job(
    "prepare",
    source = source, design = design, scaled = scale,
    threads = threads, about = list(views = view, source = source), call = call
  )
  prepared <- list(source = source, features = colnames(source$cells), preparation = preparation)
  if (!any(is_active(prepared))) {
    ppd_abort("features", c(
      "A view must have a feature that varies.",
      x = "Every feature of view {.val {view}} is constant.",
      i = "Leave this view out."
    ), call = call)
  }
  prepared
}

# Which features are in use. The others are set aside, and keep their place in every result.
is_active <- function(view) {
  view$preparation$spread > 0
}

report_set_aside <- function(views) {
  line <- function(view, name) {
    aside <- which(!is_active(view))
    if (length(aside) > 0) {
      labels <- first_few(label_at(view$features, aside))
      paste0(length(aside), " in view ", quoted(name), ": ", labels)
    }
  }
  lines <- unlist(Map(line, views, names(views)))
  if (length(lines) > 0) {
    ppd_inform("set_aside", c(
      "Constant features were set aside. Their loadings are 0.",
      rlang::set_names(paste0("{lines[", seq_along(lines), "]}"), "*")
    ))
  }
}

# The prepared values of `cells`, whose rows have the coordinates `covariates` in the design.
apply_preparation <- function(cells, preparation, covariates) {
  rows <- nrow(cells)
  divisor <- if (preparation$scaled) preparation$spread else 1
  prepared <- cells - rep(preparation$center, each = rows) - covariates %*% preparation$effects
  prepared <- prepared / rep(divisor, each = rows)
  prepared[, preparation$spread == 0] <- 0
  prepared
}
