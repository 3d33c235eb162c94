limit_defaults <- list(exact_limit = 5000, block_size = 64e6)

# The value of the option `ppd.<name>`, or its default.
limit <- function(name, call = NULL) {
  option <- paste0("ppd.", name)
  value <- getOption(option, limit_defaults[[name]])
  if (!is.numeric(value) || length(value) != 1 || !isTRUE(value >= 1)) {
    abort_argument(paste0("options(", option, ")"), "one number, 1 or more", value, call)
  }
  value
}

# Below this, block Lanczos has too little room, and the whole factorisation is instant anyway.
min_exact_limit <- 200

exact_limit <- function() {
  as.integer(min(max(limit("exact_limit"), min_exact_limit), .Machine$integer.max))
}
