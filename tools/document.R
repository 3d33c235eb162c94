# Writes man/ and NAMESPACE with roxygen2, without compiling. Run it from the checkout's root.

load_code_and_data <- function(path) {
  env <- roxygen2::load_source(path)
  for (file in Sys.glob(file.path(path, "data", "*.rda"))) load(file, env)
  env
}

roxygen2::roxygenise(load_code = load_code_and_data)
