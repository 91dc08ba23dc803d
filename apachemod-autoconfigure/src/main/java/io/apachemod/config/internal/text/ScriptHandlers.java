package io.apachemod.config.internal.text;

import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

import org.springframework.util.StringUtils;

/** The handlers and types by which httpd runs a file, whose source must not be served. */
public final class ScriptHandlers {

	private static final Pattern HANDLER = Pattern.compile(
			"(?i)(f?cgid?|fastcgi|perl|lua|wsgi|ruby)-script|modperl|jakarta-servlet|mod_python|python-program|isapi-\\w+"
					+ "|application/x-httpd-.*|(?!proxy:).*php.*|proxy:(unix:[^|]*\\|)?(fcgi|scgi|uwsgi):.*");

	private static final Pattern MAP = Pattern.compile("(?i)type-map|imap-file|application/x-type-map");

	private ScriptHandlers() {
	}

	public static boolean isHandler(@Nullable String name) {
		return (name != null && HANDLER.matcher(name).matches()) || isMap(name);
	}

	/** httpd takes the type of a file for its handler, where it has no other. */
	public static boolean isType(@Nullable String type) {
		return StringUtils.startsWithIgnoreCase(type, "application/x-httpd-") || isMap(type);
	}

	/** A map tells httpd what to answer, and is no more an answer than a script is. */
	public static boolean isMap(@Nullable String name) {
		return name != null && MAP.matcher(name).matches();
	}

}
