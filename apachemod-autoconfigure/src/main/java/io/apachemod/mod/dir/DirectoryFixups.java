package io.apachemod.mod.dir;

import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;

import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;

import io.apachemod.config.Config;
import io.apachemod.config.OverrideClass;
import io.apachemod.config.Setting;
import io.apachemod.config.Statuses;
import io.apachemod.expr.Escapes;
import io.apachemod.hook.FixupsHook;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;

/** The fixups hook of this module. */
final class DirectoryFixups implements FixupsHook {

	static final Setting<List<List<String>>> INDEX = Setting
		.wordRules("directory-index", (line) -> line.expect(1, "name... | disabled").arguments())
		.directive("DirectoryIndex")
		.override(OverrideClass.INDEXES)
		.merging((outer, inner) -> inner)
		.help("The files that answer for a directory, or disabled. The default is index.html.");

	static final Setting<Boolean> SLASH = Setting.flag("directory-slash", true)
		.directive("DirectorySlash")
		.override(OverrideClass.INDEXES)
		.help("Whether a directory's URL without its last slash is redirected.");

	static final Setting<String> FALLBACK = Setting.text("fallback-resource", "disabled")
		.directive("FallbackResource")
		.override(OverrideClass.INDEXES)
		.help("The URL that answers for whatever maps to no file, or disabled.");

	static final Setting<Integer> INDEX_REDIRECT = Setting
		.of("directory-index-redirect", 0, DirectoryFixups::parseRedirect)
		.directive("DirectoryIndexRedirect")
		.override(OverrideClass.INDEXES)
		.help("Whether the client is sent to a directory's index: off, on, permanent, temp, seeother or a status.");

	private static int parseRedirect(String text) {
		return text.matches("(?i)off|false") ? 0 : text.matches("(?i)on|true") ? 302 : Statuses.parse(text);
	}

	@Override
	public Outcome fixUp(Request request) {
		BasicFileAttributes file = request.fileInfo();
		if (file != null && file.isDirectory() && !request.path().endsWith("/")) {
			boolean careful = request.env().containsHeader("redirect-carefully")
					&& !request.method().equals(HttpMethod.GET) && !request.method().equals(HttpMethod.HEAD);
			if (careful || !request.config().get(SLASH)) {
				return Outcome.DECLINED;
			}
			request.headersOut()
				.set(HttpHeaders.LOCATION, request.url(Escapes.path(request.path()) + "/" + query(request)));
			return Outcome.status(301);
		}
		if (request.isRedirecting()) {
			return Outcome.DECLINED;
		}
		if (file == null) {
			return fallBack(request);
		}
		return !file.isDirectory() ? Outcome.DECLINED
				: tryEach(request, indexes(request.config()).iterator(), Outcome.DECLINED, true)
					.then((index) -> (index == Outcome.DECLINED) ? fallBack(request) : index);
	}

	private static Outcome fallBack(Request request) {
		String fallback = request.config().get(FALLBACK);
		return (fallback.equalsIgnoreCase("disabled") || request.handler() != null || request.main() != null
				|| request.path().equals(fallback)) ? Outcome.DECLINED
						: tryEach(request, List.of(fallback).iterator(), Outcome.DECLINED, false);
	}

	private static List<String> indexes(Config config) {
		List<String> names = new ArrayList<>(config.isSet(INDEX) ? List.of() : List.of("index.html"));
		for (List<String> line : config.get(INDEX)) {
			if (line.size() == 1 && line.get(0).equalsIgnoreCase("disabled")) {
				names.clear();
			}
			else {
				names.addAll(line);
			}
		}
		return names;
	}

	/**
	 * @param refusal the answer if no later name will do
	 */
	private static Outcome tryEach(Request request, Iterator<String> names, Outcome refusal, boolean needsFile) {
		if (!names.hasNext()) {
			return refusal;
		}
		String name = names.next();
		return Outcome.later(request.lookUp(name + (name.contains("?") ? "" : query(request))).map((subrequest) -> {
			Request found = subrequest.request();
			if (found.status() == 200
					&& (!needsFile || (found.fileInfo() != null && found.fileInfo().isRegularFile()))) {
				int redirect = request.config().get(INDEX_REDIRECT);
				if (needsFile && redirect != 0) {
					request.headersOut().set(HttpHeaders.LOCATION, request.url(Escapes.path(found.path())));
					return Outcome.status(redirect);
				}
				subrequest.adopt();
				return Outcome.OK;
			}
			if (found.status() / 100 == 3 || ((found.status() == 401 || found.status() == 406) && !names.hasNext())) {
				return answerAs(found, request);
			}
			// A 401 is of no use without its challenge
			return tryEach(request, names, switch (found.status()) {
				case 200, 404 -> refusal;
				case 401 -> Outcome.later(Mono.fromSupplier(() -> answerAs(found, request)));
				default -> Outcome.status(found.status());
			}, needsFile);
		}));
	}

	private static Outcome answerAs(Request found, Request request) {
		request.headersOut().putAll(found.headersOut());
		request.errHeadersOut().putAll(found.errHeadersOut());
		return Outcome.status(found.status());
	}

	private static String query(Request request) {
		return (request.query() != null) ? "?" + request.query() : "";
	}

}
