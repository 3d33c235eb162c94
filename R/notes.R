# What the reader should know before believing the ranks.

fit_notes <- function(fit) {
  c(
    decision_notes(fit),
    sharing_notes(fit),
    if (any(fit$bounds$noise_bound > 0.95)) {
      "The ranks are so high that chance alone aligns the views almost fully. Lower `ranks`."
    },
    noise_notes(fit),
    close_call_note(fit),
    if (fit$settings$n_boot == 1 && threshold_decides(fit)) {
      "One replicate cannot tell how certain the threshold is."
    }
  )
}

# Says what set the joint rank, where the threshold did not.
decision_notes <- function(fit) {
  by_threshold <- paste0("The threshold gives ", min(fit$bounds$joint_rank), ".")
  faint <- sum(gather(all_parts(fit), "faint"))
  c(
    if (!is.null(fit$settings$joint_rank)) {
      paste("The joint rank was given.", by_threshold)
    } else if (!threshold_decides(fit)) {
      "The pooled method's own tests set the joint rank. The threshold is only for comparison."
    },
    if (faint > 0) {
      paste0(
        "Seen only when the views are pooled, so perhaps not in the cosines: ",
        counted(faint, "shared component"), "."
      )
    }
  )
}

not_common_note <- function(fit) {
  if (not_common(fit) > 0) {
    paste("Each pair shares", not_common(fit), "more, but not the same in all the views.")
  }
}

sharing_notes <- function(fit) {
  pairs <- fit$bounds$joint_rank
  if (not_common(fit) > 0) {
    paste(not_common_note(fit), partial_advice(fit))
  } else if (fit$withheld) {
    paste(
      "Some views share more, but the others are too noisy to show whether they have it too.",
      "It was left in the individual parts."
    )
  } else if (!is_partial(fit) && max(pairs) > max(min(pairs), ncol(fit$joint$scores))) {
    paste("Some pairs share more than all the views do.", partial_advice(fit))
  }
}

partial_advice <- function(fit) {
  limit <- if (length(fit$views) > max_partial_views) paste(" on up to", max_partial_views, "views")
  paste0("To find which views share what, use `sharing = \"partial\"`", limit, ".")
}

noise_notes <- function(fit) {
  views <- view_table(fit)
  n_values <- view_numbers(fit, function(view) length(view$factor$values))
  listed <- function(rows) first_few(short_name(views$view[rows]), 3)
  exact <- views$noise_level == 0
  crowded <- !exact & views$rank >= n_values / 2
  c(
    if (any(exact)) {
      paste0("No noise in ", listed(exact), ". In real data, look for repeated rows or columns.")
    },
    if (any(crowded)) {
      paste0(
        "Too little is left of ", listed(crowded), " to measure noise. ",
        if (threshold_decides(fit)) "The bootstrap bound may be too low" else "It may be misjudged",
        ", and directions that are only correlated may be called joint."
      )
    }
  )
}

close_call_note <- function(fit) {
  close <- close_calls(fit)
  if (nrow(close) > 0) {
    where <- if (nrow(fit$bounds) > 1) paste0(" (", pair_names(close), ")")
    paste0(
      "Too close to call, at the threshold: ",
      first_few(paste0(three_digits(close$cosine), where), 3),
      if (is_partial(fit) && nrow(close_joint_calls(fit, close)) == 0) {
        ". The partial ranks are uncertain."
      } else {
        ". The joint rank is uncertain; check that your conclusions hold with another `joint_rank`."
      }
    )
  }
}

# The close calls that could move the joint rank. It is at most the lowest that any pair allows.
close_joint_calls <- function(fit, close) {
  close[close$index <= min(fit$bounds$joint_rank) + 1, ]
}
