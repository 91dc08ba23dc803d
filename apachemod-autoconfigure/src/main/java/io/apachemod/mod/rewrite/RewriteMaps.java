package io.apachemod.mod.rewrite;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.apachemod.config.Directive;
import io.apachemod.config.Names;
import io.apachemod.config.WatchedFile;
import io.apachemod.expr.Escapes;

/** The maps that RewriteMap lines declare. */
final class RewriteMaps {

	private static final Map<String, UnaryOperator<String>> FUNCTIONS = Map.of("tolower", Escapes::lowerCase, "toupper",
			Escapes::upperCase, "escape", Escapes::path, "unescape", Escapes::unescape);

	private RewriteMaps() {
	}

	static Map.Entry<String, RewriteMap> parse(Directive line, Function<String, RewriteMap> beans) {
		String[] source = line.expect(2, 2, "name txt:file|rnd:file|int:function|bean:name").get(1).split(":", 2);
		String argument = source[source.length - 1];
		return Map.entry(line.get(0), switch ((source.length == 1) ? "txt" : source[0].toLowerCase(Locale.ROOT)) {
			case "txt" -> new TextFileMap(line.context().resolve(argument), false);
			case "rnd" -> new TextFileMap(line.context().resolve(argument), true);
			case "bean" -> beans.apply(argument);
			case "prg", "dbm", "dbd", "fastdbd" -> throw new IllegalArgumentException("apachemod does not have httpd's "
					+ source[0] + " maps. Use a txt map, or write a RewriteMap bean and name it with bean:.");
			case "int" -> {
				Assert.isTrue(FUNCTIONS.containsKey(argument),
						() -> Names.unknown("function", argument, FUNCTIONS.keySet()));
				yield new InternalMap(Objects.requireNonNull(FUNCTIONS.get(argument)));
			}
			default -> throw new IllegalArgumentException(
					Names.unknown("kind of map", source[0], List.of("txt", "rnd", "int", "bean")));
		});
	}

	/**
	 * Tells whether a map's values are made of its keys, and not chosen by its author.
	 */
	static boolean echoes(RewriteMap map) {
		return map instanceof InternalMap;
	}

	private record InternalMap(UnaryOperator<String> function) implements RewriteMap {

		@Override
		public String lookUp(String key) {
			return this.function.apply(key);
		}

		@Override
		public boolean blocks() {
			return false;
		}

	}

	/** Lines of key and value, read again when the file changes. */
	private static final class TextFileMap implements RewriteMap {

		private final WatchedFile<Map<String, String>> file;

		private final boolean random;

		TextFileMap(Path file, boolean random) {
			Assert.isTrue(Files.isReadable(file), () -> "Cannot read " + file + ".");
			this.file = new WatchedFile<>(file, TextFileMap::entries);
			this.random = random;
		}

		@Override
		public @Nullable String lookUp(String key) {
			String value = this.file.get().get(key);
			if (value == null || !this.random) {
				return value;
			}
			String[] choices = value.split("\\|", -1);
			return choices[ThreadLocalRandom.current().nextInt(choices.length)];
		}

		private static Map<String, String> entries(Stream<String> lines) {
			return lines.map((line) -> line.split("\\s+", 3))
				.filter((words) -> words.length > 1 && !words[0].isEmpty() && !words[1].isEmpty()
						&& !words[0].startsWith("#"))
				.collect(Collectors.toMap((words) -> words[0], (words) -> words[1], (first, later) -> first));
		}

	}

}
