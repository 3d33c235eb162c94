#' @section Conditions:
#' Errors inherit from `ppd_error`, warnings from `ppd_warning` and messages from `ppd_message`.
#' Each also has a narrower class, listed in [ppd_conditions].
#'
#' @section Options:
#' * `ppd.threads`: the number of threads, where a call does not give `threads`.
#' * `ppd.max_file_size`: the most bytes that [ppd_read_view()] reads; by default 1e9.
#' * `cli.progress_show_after`: the seconds that a call runs before it shows a progress bar.
#'
#' @importFrom rlang %||% caller_env current_env
#' @importFrom stats fitted residuals
#' @useDynLib ppd, .registration = TRUE
#' @keywords internal
"_PACKAGE"
