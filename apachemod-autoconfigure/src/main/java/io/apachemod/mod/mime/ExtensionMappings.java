package io.apachemod.mod.mime;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.http.MediaType;
import org.springframework.http.MediaTypeFactory;
import org.springframework.util.ConcurrentLruCache;
import org.springframework.util.StringUtils;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.config.OverrideClass;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;

/** What the merged rules say of each extension. */
final class ExtensionMappings {

	static final Setting<List<Rule>> RULES = Setting.rules("add-type", Rule::parse)
		.directive(Stream.of("Add", "Remove")
			.flatMap((verb) -> Stream.of(Aspect.values()).map((aspect) -> verb + aspect.word))
			.toArray(String[]::new))
		.override(OverrideClass.FILE_INFO)
		.help("Types by extension, each 'type .ext...'; also AddCharset, AddEncoding, AddLanguage, AddHandler, AddInputFilter and AddOutputFilter lines, and their Remove forms.");

	static final Setting<Map<String, String>> TYPES_FILE = Setting
		.<Map<String, String>>value("types-config", Map.of(), ExtensionMappings::readTypes)
		.directive("TypesConfig")
		.in(Scope.SERVER)
		.help("A mime.types file, in place of the built-in table.");

	/** Where Spring's table is behind the registry. */
	private static final Map<String, String> CURRENT = typesOf(Stream.of("text/javascript js mjs",
			"text/markdown md markdown", "application/wasm wasm", "application/json map",
			"application/manifest+json webmanifest", "application/ld+json jsonld", "application/yaml yaml yml",
			"application/toml toml", "application/gzip gz", "application/zstd zst", "application/geo+json geojson",
			"image/avif avif", "image/jxl jxl", "image/heic heic", "image/apng apng", "image/webp webp",
			"image/vnd.microsoft.icon ico", "font/woff woff", "font/woff2 woff2", "font/ttf ttf", "font/otf otf",
			"audio/ogg opus", "audio/flac flac", "text/vtt vtt"));

	private static final ConcurrentLruCache<String, String> BUILT_IN = new ConcurrentLruCache<>(256,
			ExtensionMappings::builtInType);

	private static final Function<Config, ExtensionMappings> OF = ExtensionMappings::new;

	private final Map<Aspect, Map<String, String>> values = new EnumMap<>(Aspect.class);

	private final @Nullable Map<String, String> types;

	private ExtensionMappings(Config config) {
		this.types = config.isSet(TYPES_FILE) ? config.get(TYPES_FILE) : null;
		for (Rule rule : config.get(RULES)) {
			rule.extensions()
				.forEach((extension) -> this.values.computeIfAbsent(rule.aspect(), (absent) -> new HashMap<>())
					.put(extension, rule.value()));
		}
	}

	static ExtensionMappings of(Config config) {
		return config.derive(OF);
	}

	/** Returns the values for each extension of a name, from left to right. */
	List<String> find(Aspect aspect, String name) {
		Map<String, String> byExtension = this.values.getOrDefault(aspect, Map.of());
		if (byExtension.isEmpty() && aspect != Aspect.TYPE) {
			return List.of();
		}
		String[] parts = StringUtils.tokenizeToStringArray(name.toLowerCase(Locale.ROOT), ".", false, true);
		List<String> found = new ArrayList<>(1);
		for (int i = 1; i < parts.length; i++) {
			String own = byExtension.get(parts[i]);
			String value = (own != null) ? own : (aspect == Aspect.TYPE) ? tableType(parts[i]) : "";
			if (!value.isEmpty()) {
				found.add(value);
			}
		}
		return found;
	}

	/**
	 * Returns the extensions of a name that give no type, charset, coding or language.
	 */
	List<String> unknown(String name) {
		return Stream.of(StringUtils.tokenizeToStringArray(name.toLowerCase(Locale.ROOT), ".", false, true))
			.skip(1)
			.filter((extension) -> Stream.of(Aspect.TYPE, Aspect.CHARSET, Aspect.ENCODING, Aspect.LANGUAGE)
				.allMatch((aspect) -> find(aspect, "name." + extension).isEmpty()))
			.toList();
	}

	private String tableType(String extension) {
		return (this.types != null) ? this.types.getOrDefault(extension, "") : BUILT_IN.get(extension);
	}

	private static String builtInType(String extension) {
		String current = CURRENT.get(extension);
		return (current != null) ? current
				: MediaTypeFactory.getMediaType("." + extension).map(MediaType::toString).orElse("");
	}

	private static Map<String, String> readTypes(Directive line) {
		Path file = line.context().resolve(line.get(0));
		try {
			return typesOf(Files.readAllLines(file, StandardCharsets.ISO_8859_1).stream());
		}
		catch (IOException ex) {
			throw new IllegalArgumentException(
					"Cannot read " + file + ". Without TypesConfig, a built-in table is used.", ex);
		}
	}

	private static Map<String, String> typesOf(Stream<String> lines) {
		Map<String, String> types = new HashMap<>();
		lines.map((line) -> line.replaceFirst("#.*", "").toLowerCase(Locale.ROOT).trim().split("\\s+", -1))
			.forEach((words) -> Stream.of(words).skip(1).forEach((extension) -> types.put(extension, words[0])));
		return types;
	}

	enum Aspect {

		TYPE("Type"), CHARSET("Charset"), ENCODING("Encoding"), LANGUAGE("Language"), HANDLER("Handler"),
		INPUT_FILTER("InputFilter"), OUTPUT_FILTER("OutputFilter");

		private final String word;

		Aspect(String word) {
			this.word = word;
		}

	}

	/** An empty value removes. */
	record Rule(Aspect aspect, String value, List<String> extensions) {

		static Rule parse(Directive line) {
			boolean add = line.name().startsWith("Add");
			line.expect(add ? 2 : 1, (add ? "value " : "") + ".extension...");
			Aspect aspect = Stream.of(Aspect.values())
				.filter((candidate) -> line.name().endsWith(candidate.word))
				.findFirst()
				.orElseThrow();
			String value = !add ? "" : switch (aspect) {
				case HANDLER -> MimeHooks.parseHandler(line);
				case TYPE -> MimeHooks.parseType(line);
				default -> line.get(0);
			};
			return new Rule(aspect, value.toLowerCase(Locale.ROOT),
					line.from(add ? 1 : 0)
						.stream()
						.map((extension) -> extension.toLowerCase(Locale.ROOT).replaceFirst("^\\.", ""))
						.toList());
		}

	}

}
