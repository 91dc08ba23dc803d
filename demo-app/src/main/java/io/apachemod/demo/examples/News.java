package io.apachemod.demo.examples;

import java.time.LocalDate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.springframework.format.annotation.DateTimeFormat;
import org.springframework.http.MediaType;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.hook.Outcome;
import io.apachemod.hook.TranslateNameHook;
import io.apachemod.request.Request;

/**
 * A translate_name hook: {@code /news/20260101/09/index.html} is
 * {@code /bulletin?date=2026-01-01&hour=9}.
 */
@RestController
class News implements TranslateNameHook {

	private static final Pattern PAGE = Pattern.compile("/news/(\\d{4})(\\d\\d)(\\d\\d)/([01]\\d|2[0-3])/index\\.html");

	@Override
	public Outcome translateName(Request request) {
		Matcher page = PAGE.matcher(request.path());
		if (page.matches()) {
			request.query(page.replaceFirst("date=$1-$2-$3&hour=$4"));
			request.path("/bulletin");
		}
		// Other hooks may still map the new path
		return Outcome.DECLINED;
	}

	@GetMapping(path = "/bulletin", produces = MediaType.TEXT_PLAIN_VALUE)
	String bulletin(@RequestParam @DateTimeFormat(iso = DateTimeFormat.ISO.DATE) LocalDate date,
			@RequestParam String hour) {
		return "The news of " + date + " at " + hour + " o'clock\n";
	}

}
