package io.apachemod.mod.autoindex;

import java.util.List;
import java.util.regex.Pattern;

import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.web.util.HtmlUtils;

import io.apachemod.expr.Escapes;
import io.apachemod.request.Request;

/** Writes a listing as HTML. */
final class ListingPage {

	/**
	 * What cannot be seen, or turns the text around so that a name passes for another.
	 */
	private static final Pattern DECEPTIVE = Pattern.compile("[\\p{Cc}\\x{2028}-\\x{202e}\\x{2066}-\\x{2069}]");

	private ListingPage() {
	}

	static Mono<Void> send(Request request, boolean withParent, List<DirectoryEntry> entries) {
		request.headersOut().set(HttpHeaders.CONTENT_TYPE, "text/html; charset=utf-8");
		// What is listed depends on who asks, in ways that Vary cannot name
		request.headersOut().merge(HttpHeaders.CACHE_CONTROL, "private");
		String title = "Index of " + text(Escapes.unescape(request.basePath()) + request.path());
		return Flux.fromIterable(entries)
			.map((entry) -> item(entry.link(), entry.label()))
			.startWith("<!DOCTYPE html>\n<html lang=\"en\">\n<title>" + title + "</title>\n<h1>" + title
					+ "</h1>\n<ul>\n" + (withParent ? item("../", "../") : ""))
			.concatWithValues("</ul>\n</html>\n")
			.concatMap(request.output()::print)
			.then();
	}

	private static String item(String link, String label) {
		return "<li><a href=\"" + link + "\">" + text(label) + "</a></li>\n";
	}

	private static String text(String name) {
		return HtmlUtils.htmlEscape(DECEPTIVE.matcher(name).replaceAll((found) -> Escapes.unsafe(found.group())),
				"UTF-8");
	}

}
