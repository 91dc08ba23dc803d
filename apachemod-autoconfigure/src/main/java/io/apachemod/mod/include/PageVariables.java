package io.apachemod.mod.include;

import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.apachemod.expr.Escapes;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.support.internal.httpd.CgiVariables;
import io.apachemod.support.internal.httpd.Strftime;

/**
 * The variables of a page. They live in the request's environment, where conditions and
 * subrequests find them, and what a part sets reaches the pages around it.
 */
final class PageVariables {

	private static final int MOST_CHARACTERS = 256 * 1024;

	private static final int MOST_NAMES = 1000;

	private static final PoolKey<PageVariables> INCLUDER = PoolKey.of("variables of the including page");

	private static final Pattern REFERENCE = Pattern.compile("\\\\\\$|\\$(?:\\{([^}$]*+)}|(\\w++))");

	private static final Pattern SHELL_SPECIAL = Pattern.compile("[&;`'\"|*?~<>^()\\[\\]{}$\\\\\n]");

	private final Request request;

	private final @Nullable PageVariables includer;

	/** The size of each variable that a tag has set, in this page or any of its parts. */
	private final Map<String, Integer> sizes;

	private @Nullable MatchResult groups;

	PageVariables(Request request, String timeFormat) {
		this.request = request;
		this.includer = request.pool().get(INCLUDER);
		if (this.includer != null) {
			this.sizes = this.includer.sizes;
			// An internal redirect of the part has renamed what it inherited
			this.includer.request.env().forEach((name, values) -> request.env().put(name, new ArrayList<>(values)));
		}
		else {
			this.sizes = new HashMap<>();
			describeRequest();
			formatTimes(timeFormat);
		}
		String query = request.query();
		if (query != null) {
			put("QUERY_STRING", query);
			put("QUERY_STRING_UNESCAPED", SHELL_SPECIAL.matcher(Escapes.unescape(query)).replaceAll("\\\\$0"));
		}
	}

	private void describeRequest() {
		Request request = this.request;
		CgiVariables.ofHeaders(request, this::put);
		CgiVariables.ofRequest(request, (name, value) -> {
			if (!value.isEmpty()) {
				put(name, value);
			}
		});
		String query = Objects.requireNonNullElse(request.query(), "");
		put("QUERY_STRING", query);
		put("DOCUMENT_ARGS", query);
		put("REQUEST_URI", request.root().unparsedUri());
		put("SCRIPT_NAME", request.basePath() + scriptPath(request));
		put("DOCUMENT_URI", request.basePath() + request.path());
		put("DOCUMENT_NAME", nameOf(request));
		if (request.fileInfo() != null && !request.pathInfo().isEmpty()) {
			put("DOCUMENT_PATH_INFO", request.pathInfo());
		}
	}

	/** Returns the path without what follows the name of the file. */
	static String scriptPath(Request request) {
		String path = request.path();
		return (request.fileInfo() != null && path.endsWith(request.pathInfo()))
				? path.substring(0, path.length() - request.pathInfo().length()) : path;
	}

	static String nameOf(Request request) {
		Path file = request.filename();
		return (file != null && request.fileInfo() != null) ? String.valueOf(file.getFileName())
				: request.path().substring(request.path().lastIndexOf('/') + 1);
	}

	void formatTimes(String format) {
		if (this.includer != null) {
			this.includer.formatTimes(format);
		}
		Request root = this.request.root();
		BasicFileAttributes file = root.fileInfo();
		Table env = this.request.env();
		Strftime strftime = new Strftime(format);
		env.set("DATE_LOCAL", strftime.format(root.startTime().atZone(ZoneId.systemDefault())));
		env.set("DATE_GMT", strftime.format(root.startTime().atZone(ZoneId.of("GMT"))));
		if (file != null) {
			env.set("LAST_MODIFIED",
					strftime.format(file.lastModifiedTime().toInstant().atZone(ZoneId.systemDefault())));
		}
	}

	void shareWith(Request part) {
		part.pool().set(INCLUDER, this);
	}

	/** Keeps the groups of a condition's regular expression, for $0 to $9. */
	void remember(@Nullable MatchResult groups) {
		if (groups != null) {
			this.groups = groups;
		}
	}

	@Nullable String get(String name) {
		if (name.length() == 1 && name.charAt(0) >= '0' && name.charAt(0) <= '9') {
			int number = name.charAt(0) - '0';
			return (this.groups != null && number <= this.groups.groupCount()) ? this.groups.group(number) : null;
		}
		return this.request.env().getFirst(name);
	}

	void set(String name, String value) {
		String key = name.toLowerCase(Locale.ROOT);
		int size = name.length() + value.length();
		int others = this.sizes.values().stream().mapToInt(Integer::intValue).sum() - this.sizes.getOrDefault(key, 0);
		Assert.state(
				others + size <= MOST_CHARACTERS && (this.sizes.size() < MOST_NAMES || this.sizes.containsKey(key)),
				"A page can set " + MOST_NAMES + " variables, of " + MOST_CHARACTERS + " characters in all");
		this.sizes.put(key, size);
		put(name, value);
	}

	private void put(String name, String value) {
		for (PageVariables page = this; page != null; page = page.includer) {
			page.request.env().set(name, value);
		}
	}

	String expand(String text) {
		return expand(text, UnaryOperator.identity());
	}

	/** Fills in each {@code $name} once: what a variable holds is never read as one. */
	String expand(String text, UnaryOperator<String> escape) {
		StringBuilder result = new StringBuilder();
		Matcher reference = REFERENCE.matcher(text);
		while (reference.find()) {
			String name = (reference.group(1) != null) ? reference.group(1) : reference.group(2);
			reference.appendReplacement(result, "");
			result.append((name != null) ? escape.apply(Objects.requireNonNullElse(get(name), "")) : "$");
			PageText.requireShort(result.length());
		}
		return reference.appendTail(result).toString();
	}

}
