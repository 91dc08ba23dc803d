package io.apachemod.mod.mime;

import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

import org.springframework.http.HttpHeaders;
import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.config.OverrideClass;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;
import io.apachemod.filter.OutputFilter;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.support.internal.httpd.Scripts;
import io.apachemod.support.internal.request.ProxyHandover;

/** The hooks of this module. */
final class MimeHooks {

	static final String CHARSET_FILTER = "DEFAULT_CHARSET";

	static final Setting<String> FORCE_TYPE = Setting.value("force-type", "None", MimeHooks::parseType)
		.directive("ForceType")
		.override(OverrideClass.FILE_INFO)
		.in(Scope.DIRECTORY, Scope.FILES, Scope.LOCATION, Scope.CONDITION, Scope.PROXY)
		.help("The type of every file here; None to go by extensions.");

	static final Setting<String> HANDLER = Setting.value("set-handler", "None", MimeHooks::parseHandler)
		.directive("SetHandler")
		.override(OverrideClass.FILE_INFO)
		.help("The name of the handler for every request here, or None.");

	static final Setting<String> DEFAULT_CHARSET = Setting.of("add-default-charset", "", MimeHooks::charset)
		.directive("AddDefaultCharset")
		.override(OverrideClass.FILE_INFO)
		.help("The charset of text/plain and text/html that name none: a name, On for iso-8859-1, or Off.");

	static final Setting<String> DEFAULT_LANGUAGE = Setting.text("default-language", "")
		.directive("DefaultLanguage")
		.override(OverrideClass.FILE_INFO)
		.help("The language of files whose extensions name none.");

	private MimeHooks() {
	}

	static String parseType(Directive line) {
		Scripts.report(line.get(0), line);
		return line.get(0);
	}

	static String parseHandler(Directive line) {
		String name = line.get(0);
		if (!name.equalsIgnoreCase(ProxyHandover.JK_HANDLER) && Scripts.report(name, line)) {
			// The proxy must not take it for an upstream
			return StringUtils.startsWithIgnoreCase(name, ProxyHandover.HANDLER_PREFIX) ? "fcgi-script" : name;
		}
		if (isMissing(name)) {
			line.context().skip(line.name() + " " + name + " (there is no such handler; a file is served as it is)");
		}
		if (name.matches("(?i)proxy:https?:.*")) {
			ProxyHandover.requireClient();
			throw new IllegalArgumentException(
					"A handler's name does not start the proxy. Write ProxyPass with that URL in a <Location>.");
		}
		Assert.isTrue(!name.matches("(?i)proxy:.*"),
				"A handler's name does not start the proxy. Write ProxyPass with that URL in a <Location>.");
		return name;
	}

	/** Tells whether a name is that of a handler which only httpd has. */
	static boolean isMissing(String handler) {
		return handler.matches("(?i)send-as-is|ldap-status|balancer-manager|jk-status|md-status|dav-handler|shib");
	}

	private static String charset(String text) {
		return text.matches("(?i)off|false") ? "" : text.matches("(?i)on|true") ? "iso-8859-1" : text;
	}

	static Outcome checkType(Request request) {
		if (StringUtils.startsWithIgnoreCase(request.handler(), ProxyHandover.HANDLER_PREFIX)) {
			// Another handler's name would take the request from its upstream
			return Outcome.DECLINED;
		}
		Config config = request.config();
		ExtensionMappings extensions = ExtensionMappings.of(config);
		String name = nameOf(request);
		last(extensions.find(ExtensionMappings.Aspect.HANDLER, name)).ifPresent(request::handler);
		if (!config.get(HANDLER).equalsIgnoreCase("None")) {
			request.handler(config.get(HANDLER).toLowerCase(Locale.ROOT));
		}
		if (request.fileInfo() == null || request.fileInfo().isDirectory()) {
			return Outcome.DECLINED;
		}
		Table headers = request.fileHeaders();
		String charset = last(extensions.find(ExtensionMappings.Aspect.CHARSET, name))
			.map((found) -> "; charset=" + found)
			.orElse("");
		last(extensions.find(ExtensionMappings.Aspect.TYPE, name))
			.map((type) -> type.contains(";") ? type.replaceAll(";\\s*", "; ") : type)
			.ifPresent((type) -> headers.set(HttpHeaders.CONTENT_TYPE,
					charset.isEmpty() ? type : type.replaceFirst("; charset=[^;]*", "") + charset));
		if (!config.get(FORCE_TYPE).equalsIgnoreCase("None")) {
			headers.set(HttpHeaders.CONTENT_TYPE, config.get(FORCE_TYPE).toLowerCase(Locale.ROOT));
		}
		extensions.find(ExtensionMappings.Aspect.ENCODING, name)
			.forEach((coding) -> headers.merge(HttpHeaders.CONTENT_ENCODING, coding));
		List<String> languages = extensions.find(ExtensionMappings.Aspect.LANGUAGE, name);
		String language = languages.isEmpty() ? config.get(DEFAULT_LANGUAGE) : String.join(",", languages);
		if (!language.isEmpty()) {
			headers.set(HttpHeaders.CONTENT_LANGUAGE, language);
		}
		if (request.main() != null) {
			// Whoever looks a file up cannot tell this from its headers
			extensions.unknown(name).forEach((extension) -> request.notes().add("unknown-extensions", extension));
		}
		return Outcome.OK;
	}

	static void insertFilters(Request request) {
		if (request.config().isSet(ExtensionMappings.RULES)) {
			ExtensionMappings extensions = ExtensionMappings.of(request.config());
			extensions.find(ExtensionMappings.Aspect.INPUT_FILTER, nameOf(request))
				.stream()
				.flatMap(MimeHooks::filterNames)
				.forEach(request.inputFilters()::add);
			extensions.find(ExtensionMappings.Aspect.OUTPUT_FILTER, nameOf(request))
				.stream()
				.flatMap(MimeHooks::filterNames)
				.forEach(request.outputFilters()::add);
		}
		if (!request.config().get(DEFAULT_CHARSET).isEmpty()) {
			request.outputFilters().add(CHARSET_FILTER);
		}
	}

	static Stream<String> filterNames(String list) {
		return Stream.of(StringUtils.tokenizeToStringArray(list, ";"));
	}

	static OutputFilter addDefaultCharset(Request request) {
		Table headers = request.headersOut();
		String type = Objects.toString(headers.getFirst(HttpHeaders.CONTENT_TYPE), "");
		if (headers.mediaType().matches("text/(plain|html)") && !type.toLowerCase(Locale.ROOT).contains("charset=")) {
			headers.set(HttpHeaders.CONTENT_TYPE, type + "; charset=" + request.config().get(DEFAULT_CHARSET));
		}
		return OutputFilter.PASS;
	}

	private static String nameOf(Request request) {
		Path file = request.filename();
		return (file != null && request.fileInfo() != null) ? Objects.toString(file.getFileName(), "")
				: request.path().substring(request.path().lastIndexOf('/') + 1);
	}

	private static Optional<String> last(List<String> values) {
		return values.isEmpty() ? Optional.empty() : Optional.of(values.get(values.size() - 1));
	}

}
