package io.apachemod.mod.autoindex;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatus;
import org.springframework.util.StringUtils;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.config.Directive;
import io.apachemod.config.Option;
import io.apachemod.config.OverrideClass;
import io.apachemod.config.Regex;
import io.apachemod.config.Setting;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;
import io.apachemod.support.internal.request.ObservationScope;

/** Lists a directory: all of it that the client may read, or else none of it. */
final class AutoindexHandler implements HandlerHook {

	static final Setting<List<List<Regex>>> IGNORE = Setting.wordRules("index-ignore", AutoindexHandler::parseIgnore)
		.directive("IndexIgnore")
		.override(OverrideClass.INDEXES)
		.help("Shell-style patterns for the names that a listing leaves out.");

	static final Setting<Integer> MAX_ENTRIES = Setting.integer("index-max-entries", 10_000, 1, 1_000_000)
		.directive("IndexMaxEntries")
		.help("Most entries in a directory that is listed. One with more gets a 403.");

	static final Setting<List<String>> FANCY = Setting.wordRules("index-options", AutoindexHandler::skip)
		.directive("IndexOptions", "IndexOrderDefault", "IndexStyleSheet", "IndexHeadInsert", "HeaderName",
				"ReadmeName", "DefaultIcon", "AddIcon", "AddIconByType", "AddIconByEncoding", "AddAlt", "AddAltByType",
				"AddAltByEncoding", "AddDescription")
		.override(OverrideClass.INDEXES)
		.help("No effect, as listings are plain. The start-up message names each of these that is used.");

	private static final Duration LONGEST_CHECKS = Duration.ofSeconds(30);

	private static final Log logger = LogFactory.getLog(AutoindexHandler.class);

	/** As in httpd, only what follows a pattern's last slash counts. */
	private static List<Regex> parseIgnore(Directive line) {
		return line.expect(1, "pattern...")
			.arguments()
			.stream()
			.map((glob) -> StringUtils.trimTrailingCharacter(glob, '/'))
			.map((glob) -> Regex.ofWildcards(glob.substring(glob.lastIndexOf('/') + 1), false, false))
			.toList();
	}

	private static String skip(Directive line) {
		line.context().skip(line.name());
		return line.name();
	}

	@Override
	public Outcome handle(Request request) {
		Path directory = request.filename();
		BasicFileAttributes info = request.fileInfo();
		if (directory == null || info == null || !info.isDirectory() || !request.path().endsWith("/")
				|| request.handler() != null || !Option.in(request.config()).contains(Option.INDEXES)
				|| !(request.method().equals(HttpMethod.GET) || request.method().equals(HttpMethod.HEAD))) {
			return Outcome.DECLINED;
		}
		request.route("/**");
		boolean withParent = !request.path().equals("/") && !isIgnored(request, "..");
		return Outcome.blocking(() -> Outcome.after(Flux.fromIterable(read(request, directory))
			.concatMap((entry) -> EntryAccessCheck.mayRead(request, entry)
				.filter(Boolean::booleanValue)
				.map((may) -> entry))
			.collectList()
			.timeout(LONGEST_CHECKS, Mono.error(AutoindexHandler::tooSlow))
			.flatMap((entries) -> ListingPage.send(request, withParent, entries))));
	}

	private static List<DirectoryEntry> read(Request request, Path directory) {
		int limit = request.config().get(MAX_ENTRIES);
		List<Path> files;
		try (Stream<Path> all = Files.list(directory)) {
			files = all.limit(limit + 1L).toList();
		}
		catch (IOException | UncheckedIOException ex) {
			ObservationScope.run(request, () -> logger.warn("Cannot list " + request, ex));
			throw new ResponseStatusException(HttpStatus.FORBIDDEN);
		}
		if (files.size() > limit) {
			ObservationScope.run(request, () -> logger.warn("Cannot list " + request + ": it has more than " + limit
					+ " entries. Raise " + MAX_ENTRIES + " (IndexMaxEntries), or split the directory."));
			throw new ResponseStatusException(HttpStatus.FORBIDDEN, "This directory has too many entries to list.");
		}
		return files.stream()
			.filter((file) -> !isIgnored(request, file.getFileName().toString()))
			.map((file) -> new DirectoryEntry(file, file.getFileName().toString(), Files.isDirectory(file)))
			.sorted(Comparator.comparing(DirectoryEntry::label))
			.toList();
	}

	private static boolean isIgnored(Request request, String name) {
		return StringUtils.startsWithIgnoreCase(name, ".ht")
				|| request.config().get(IGNORE).stream().flatMap(List::stream).anyMatch((glob) -> glob.test(name));
	}

	private static ResponseStatusException tooSlow() {
		return new ResponseStatusException(HttpStatus.SERVICE_UNAVAILABLE,
				"Checking who may read the entries took over " + LONGEST_CHECKS.toSeconds()
						+ " seconds. Split the directory, or make its access rules cheaper.");
	}

}
