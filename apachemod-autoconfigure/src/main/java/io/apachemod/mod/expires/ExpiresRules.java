package io.apachemod.mod.expires;

import java.nio.file.attribute.BasicFileAttributes;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.springframework.http.HttpHeaders;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.config.OverrideClass;
import io.apachemod.config.Setting;
import io.apachemod.filter.MediaTypePatterns;
import io.apachemod.filter.OutputFilter;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/**
 * Adds {@code max-age} and {@code ExpiresRules} to a response that has no freshness of
 * its own.
 */
final class ExpiresRules {

	static final String FILTER = "EXPIRES";

	static final Setting<Boolean> ACTIVE = Setting.flag("expires.active", false)
		.directive("ExpiresActive")
		.override(OverrideClass.INDEXES)
		.help("Whether the expiry rules apply. Rules in Boot's properties apply unless this is false.");

	static final Setting<Optional<Rule>> DEFAULT = Setting
		.<Optional<Rule>>value("expires.default", Optional.empty(),
				(line) -> Optional.of(Rule.of("", line.get(0), line)))
		.directive("ExpiresDefault")
		.override(OverrideClass.INDEXES)
		.help("The expiry of types that have no rule, such as 'access plus 1 hour'.");

	static final Setting<List<Rule>> BY_TYPE = Setting.rules("expires.by-type", ExpiresRules::parse, "type", "expiry")
		.directive("ExpiresByType")
		.override(OverrideClass.INDEXES)
		.help("Expiry by media type, each such as 'image/* \"access plus 1 month\"'.");

	private static final Function<Config, Map<String, ExpiryInterval>> ACTIVE_RULES = ExpiresRules::activeRules;

	private static final Pattern OWN_FRESHNESS = Pattern.compile("(?i)(max-age|s-maxage|no-store|no-cache)\\b.*");

	private ExpiresRules() {
	}

	private static Rule parse(Directive line) {
		MediaTypePatterns.of(List.of(line.expect(2, 2, "type \"expiry\"").get(0)));
		return Rule.of(line.get(0), line.get(1), line);
	}

	private static Map<String, ExpiryInterval> activeRules(Config config) {
		return Stream.concat(config.get(DEFAULT).stream(), config.get(BY_TYPE).stream())
			.filter((rule) -> config.isSet(ACTIVE) ? config.get(ACTIVE) : rule.property())
			.collect(Collectors.toMap(Rule::type, Rule::expiry, (outer, inner) -> inner));
	}

	static void insertFilter(Request request) {
		if (!request.config().derive(ACTIVE_RULES).isEmpty()) {
			request.outputFilters().add(FILTER);
		}
	}

	static OutputFilter apply(Request request) {
		Table headers = request.headersOut();
		Map<String, ExpiryInterval> rules = request.config().derive(ACTIVE_RULES);
		String type = headers.mediaType();
		ExpiryInterval expiry = Stream.of(type, type.replaceFirst("/.*", "/*"), "")
			.map(rules::get)
			.filter(Objects::nonNull)
			.findFirst()
			.orElse(null);
		Table own = request.handlerHeaders();
		BasicFileAttributes file = request.fileInfo();
		if (expiry == null || request.status() >= 400 || (expiry.fromModification() && file == null)
				|| own.containsHeader(HttpHeaders.EXPIRES)
				|| own.elements(HttpHeaders.CACHE_CONTROL).stream().anyMatch(OWN_FRESHNESS.asMatchPredicate())) {
			return OutputFilter.PASS;
		}
		long now = request.startTime().getEpochSecond();
		long end = Math.max(now,
				((expiry.fromModification() && file != null) ? file.lastModifiedTime().to(TimeUnit.SECONDS) : now)
						+ expiry.seconds());
		// What else is there is a web filter's default, such as Spring Security's ban on
		// caching
		headers.set(HttpHeaders.CACHE_CONTROL,
				(own.containsHeader(HttpHeaders.CACHE_CONTROL) ? own.joined(HttpHeaders.CACHE_CONTROL) + ", " : "")
						+ "max-age=" + (end - now));
		headers.setInstant(HttpHeaders.EXPIRES, Instant.ofEpochSecond(end));
		if (!own.containsHeader(HttpHeaders.PRAGMA)) {
			headers.unset(HttpHeaders.PRAGMA);
		}
		return OutputFilter.PASS;
	}

	record Rule(String type, ExpiryInterval expiry, boolean property) {

		static Rule of(String type, String expiry, Directive line) {
			return new Rule(type.toLowerCase(Locale.ROOT), ExpiryInterval.parse(expiry), line.context().isProperty());
		}

	}

}
