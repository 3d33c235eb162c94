# From the arguments of a call to a named list of views.

max_views <- 30

# `fn` is the function that the user called, whose arguments a stray name is compared with.
check_dots_unnamed <- function(names, fn, call) {
  name <- names[!is.na(names) & nzchar(names)][1]
  if (length(name) == 0 || is.na(name)) {
    return(invisible())
  }
  nearest <- nearest_choice(name, setdiff(names(formals(fn)), c("Y1", "Y2", "...")))
  ppd_abort("argument", c(
    "There is no argument {.arg {name}}.",
    i = if (is.null(nearest)) {
      "To name the views, give them as one list: {.code list({name} = ..., other = ...)}."
    } else {
      "Did you mean {.arg {nearest}}?"
    }
  ), call = call)
}

is_view_list <- function(x) {
  is.list(x) && !is.data.frame(x) && is.null(dim(x))
}

# Either a `ppd_views`, or a named list of the views as they were given.
collect_views <- function(first, second, rest, call) {
  several <- !is.null(second) || length(rest) > 0
  if (is_view_list(first) && several) {
    ppd_abort("views", c(
      "Give the views one by one, or all in one list, but not both.",
      i = "Name every argument after the views, as in {.code ranks = 3}."
    ), call = call)
  }
  if (inherits(first, "ppd_views")) {
    return(first)
  }
  views <- if (is_view_list(first)) first else c(list(first), if (several) list(second), rest)
  check_view_count(length(views), call)
  name_views(views, call)
}

check_view_count <- function(count, call) {
  if (count < 2 || count > max_views) {
    ppd_abort("views", c(
      "There must be from 2 to {max_views} views.",
      x = "There {?is/are} {count}.",
      i = if (count < 2) {
        "Give two tables of the same samples, or a list of them."
      } else {
        "Leave some out, or bind related views into one with {.fn cbind}."
      }
    ), call = call)
  }
}

name_views <- function(views, call) {
  names <- rlang::names2(views)
  names[names == ""] <- paste0("Y", seq_along(views))[names == ""]
  if (anyDuplicated(names)) {
    ppd_abort("views", c(
      "Each view needs a name of its own.",
      x = "{.val {unique(names[duplicated(names)])}} stand{?s/} more than once.",
      i = "Rename the elements of the list."
    ), call = call)
  }
  rlang::set_names(views, names)
}
