#' Print and summarise a fit
#'
#' `print()` gives the ranks and how they were chosen, the variance of each part, and the bound that
#' set the threshold. `summary()` adds every view, pair and cosine.
#'
#' Both say when a cosine is too close to call. That is one within half a standard deviation of the
#' bootstrap's draws from the bootstrap bound (three standard errors, if that is more), or within
#' 0.02 of the noise bound where that is the threshold.
#'
#' @param object,x The result of [ppd_decompose()].
#' @param ... Not used.
#'
#' @return `summary()` gives a list of class `summary.ppd_fit`:
#' * `views`, a data frame of `view`, `features`, `rank`, `rule` (`"given"` or the rule's name) and
#'   `noise_level`, the standard deviation of the noise in one prepared cell;
#' * `ranks`, `variance`, `bounds` and `spectrum`, as [ppd_ranks()], [ppd_variance()],
#'   [ppd_bounds()] and [ppd_spectrum()] give them;
#' * `close`, the rows of `spectrum` that are too close to call;
#' * `text`, the lines that it prints.
#'
#' @examples
#' summary(ppd_decompose(nutrimouse[c("gene", "lipid")], scale = TRUE, seed = 1))
#' @export
summary.ppd_fit <- function(object, ...) {
  fit <- check_fit(object)
  structure(
    list(
      views = view_table(fit), ranks = ppd_ranks(fit), variance = ppd_variance(fit),
      bounds = fit$bounds, spectrum = fit$spectrum, close = close_calls(fit),
      text = c(format_fit(fit, most = Inf), format_spectrum(fit$spectrum))
    ),
    class = "summary.ppd_fit"
  )
}

#' @export
print.summary.ppd_fit <- function(x, ...) {
  writeLines(x$text)
  invisible(x)
}

#' @rdname summary.ppd_fit
#' @export
print.ppd_fit <- function(x, ...) {
  writeLines(format_fit(check_fit(x), max_print_rows))
  invisible(x)
}

view_table <- function(fit) {
  features <- view_numbers(fit, function(view) sum(is_active(view)))
  tau <- view_numbers(fit, function(view) view$factor$tau * view$preparation$unit)
  rule <- function(choice) if (is.character(choice)) choice else "given"
  data.frame(
    view = names(fit$views),
    features = features,
    rank = unname(ppd_ranks(fit)$marginal),
    rule = unname(vapply(fit$settings$ranks, rule, character(1))),
    noise_level = tau / sqrt(pmax(features, sample_dimension(fit)))
  )
}

# The row of the bounds that each row of the spectrum belongs to.
pair_of_cosine <- function(fit) {
  key <- function(table) {
    match(table$view1, names(fit$views)) * max_views + match(table$view2, names(fit$views))
  }
  match(key(fit$spectrum), key(fit$bounds))
}

# How near the noise bound a cosine is too close to call.
noise_bound_margin <- 0.02

close_calls <- function(fit) {
  bounds <- fit$bounds[pair_of_cosine(fit), ]
  cosine <- fit$spectrum$cosine
  margin <- bounds$epsilon1_se * max(3, sqrt(fit$settings$n_boot) / 2)
  near_bootstrap <- abs(cosine - 1 + bounds$epsilon1) < margin & margin > 1e-10 &
    cosine > bounds$noise_bound
  near_noise <- abs(cosine - bounds$noise_bound) < noise_bound_margin &
    bounds$threshold == bounds$noise_bound & bounds$noise_bound < 1
  fit$spectrum[which(near_bootstrap | near_noise), ]
}

format_fit <- function(fit, most) {
  c(
    paste0("<ppd_fit> ", describe_data(fit), ": joint rank ", ncol(fit$joint$scores)),
    describe_preparation(fit),
    "",
    "Rank and share of variance",
    format_parts(fit, most),
    "",
    format_thresholds(fit, most),
    unlist(lapply(fit_notes(fit), wrap))
  )
}

format_parts <- function(fit, most) {
  views <- view_table(fit)
  variance <- ppd_variance(fit)
  shares <- lapply(split(variance, factor(variance$part, unique(variance$part))), function(rows) {
    share <- percent(rows$proportion)
    if (rows$part[1] == "residual") share else paste0(rows$rank, " (", share, ")")
  })
  white <- view_numbers(fit, function(view) view$factor$white)
  rule <- ifelse(views$rule == "auto", ifelse(white, "auto: edge", "auto: screenot"), views$rule)
  rule[views$rule != "given" & views$noise_level == 0] <- "no noise"
  format_table(c(views[c("view", "features", "rank")], list(`chosen by` = rule), shares), most)
}

pair_names <- function(table) {
  paste(short_name(table$view1), "&", short_name(table$view2))
}

format_thresholds <- function(fit, most) {
  bounds <- fit$bounds
  set_by <- ifelse(bounds$threshold > bounds$noise_bound, "bootstrap", "noise")
  digits <- function(x) sprintf("%.3f", x)
  if (nrow(bounds) > 1) {
    return(c("Cosines above the threshold, for each pair", format_table(list(
      pair = pair_names(bounds), joint = bounds$joint_rank, threshold = digits(bounds$threshold),
      `set by` = paste(set_by, "bound")
    ), most)))
  }
  if (nrow(fit$spectrum) == 0) {
    return("A view has rank 0, so there are no cosines to compare.")
  }
  other <- if (set_by == "noise") {
    paste("The bootstrap bound is", digits(max(0, 1 - bounds$epsilon1)))
  } else {
    paste("The noise bound is", digits(bounds$noise_bound))
  }
  classes <- split(digits(fit$spectrum$cosine), fit$spectrum$class)
  c(
    wrap(paste0(
      "Threshold ", digits(bounds$threshold), ", set by the ", set_by, " bound. ", other, "."
    )),
    wrap(paste0("Cosines above it: ", first_few(classes$joint %||% "none", 8), ".")),
    if (!is.null(classes$aligned)) {
      wrap(paste0("Aligned beyond chance, but not joint: ", first_few(classes$aligned), "."))
    }
  )
}

# What the reader should know before believing the joint rank.
fit_notes <- function(fit) {
  close <- close_calls(fit)
  where <- if (nrow(fit$bounds) > 1) paste0(" (", pair_names(close), ")")
  c(
    if (!is.null(fit$settings$joint_rank)) {
      paste0("The joint rank was given. The threshold gives ", min(fit$bounds$joint_rank), ".")
    },
    if (not_common(fit) > 0) {
      paste("Each pair shares", not_common(fit), "more, but not the same in all the views.")
    },
    if (any(fit$bounds$noise_bound > 0.95)) {
      "The ranks are so high that chance alone aligns the views almost fully. Lower `ranks`."
    },
    noise_notes(view_table(fit), view_numbers(fit, function(view) length(view$factor$values))),
    if (nrow(close) > 0) {
      paste0(
        "Too close to call, at the threshold: ",
        first_few(paste0(sprintf("%.3f", close$cosine), where), 3),
        ". The joint rank is uncertain; check that your conclusions hold with another `joint_rank`."
      )
    },
    if (fit$settings$n_boot == 1) "One replicate cannot tell how certain the threshold is."
  )
}

noise_notes <- function(views, n_values) {
  listed <- function(rows) first_few(short_name(views$view[rows]), 3)
  exact <- views$noise_level == 0
  crowded <- !exact & views$rank >= n_values / 2
  c(
    if (any(exact)) {
      paste0("No noise in ", listed(exact), ". In real data, look for repeated rows or columns.")
    },
    if (any(crowded)) {
      paste0(
        "Too little is left of ", listed(crowded), " to measure noise. The bootstrap bound may be ",
        "too low, and directions that are only correlated may be called joint."
      )
    }
  )
}

format_spectrum <- function(spectrum) {
  if (nrow(spectrum) == 0) {
    return(NULL)
  }
  c("", "Spectrum", format_table(list(
    pair = pair_names(spectrum), index = spectrum$index, cosine = sprintf("%.3f", spectrum$cosine),
    angle = sprintf("%.1f", spectrum$angle), class = spectrum$class
  )))
}
