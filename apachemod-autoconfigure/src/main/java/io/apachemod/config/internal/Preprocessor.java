package io.apachemod.config.internal;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.springframework.core.env.Environment;
import org.springframework.core.io.FileSystemResource;
import org.springframework.core.io.Resource;
import org.springframework.util.Assert;

import io.apachemod.config.InvalidConfigurationException;

/**
 * Does what httpd does while it reads: includes files, fills in variables, and keeps or
 * drops the conditional containers.
 */
final class Preprocessor {

	static final List<String> NAMES = List.of("Include", "IncludeOptional", "Define", "UnDefine", "ServerRoot", "Error",
			"IfDefine", "IfModule", "IfVersion", "IfFile", "IfDirective");

	private static final int DEEPEST_INCLUDE = 32;

	private static final int LONGEST_LINE = 1024 * 1024;

	private static final int MOST_INCLUDES = 10_000;

	private static final Pattern VARIABLE = Pattern.compile("\\$\\{([\\w.-]+)}");

	private final Environment environment;

	private final Declarations declarations;

	private final ConfFiles files;

	private final Map<String, Optional<String>> defined;

	private final Set<String> skipped;

	private final boolean htaccess;

	private int depth;

	private int includes;

	Preprocessor(Environment environment, Declarations declarations, Set<String> skipped) {
		this(environment, declarations, new ConfFiles(), new HashMap<>(), skipped, false);
	}

	private Preprocessor(Environment environment, Declarations declarations, ConfFiles files,
			Map<String, Optional<String>> defined, Set<String> skipped, boolean htaccess) {
		this.environment = environment;
		this.declarations = declarations;
		this.files = files;
		this.defined = defined;
		this.skipped = skipped;
		this.htaccess = htaccess;
	}

	Path serverRoot() {
		return this.files.root();
	}

	List<Line> readMain(String location, String place) {
		return read(this.files.main(location), place);
	}

	List<Line> readHtaccess(Path file, Set<String> skipped) {
		return new Preprocessor(this.environment, this.declarations, this.files, this.defined, skipped, true)
			.read(new FileSystemResource(file), file.toString());
	}

	private List<Line> read(Resource file, String place) {
		try {
			return process(ConfFiles.read(file));
		}
		catch (IOException ex) {
			String reason = file.exists() ? ex.getMessage() : "there is no such file";
			throw new InvalidConfigurationException(place, "Cannot read " + file.getDescription() + ": " + reason + ".",
					ex);
		}
	}

	private List<Line> process(List<Line> lines) {
		List<Line> kept = new ArrayList<>();
		for (Line written : lines) {
			try {
				Line line = fillIn(written);
				kept.addAll((line.children() != null) ? container(line) : directive(line));
			}
			catch (IllegalArgumentException | IOException | UncheckedIOException ex) {
				throw new InvalidConfigurationException(written.place(), String.valueOf(ex.getMessage()), ex);
			}
		}
		return kept;
	}

	private Line fillIn(Line line) {
		String raw = VARIABLE.matcher(line.raw()).replaceAll((variable) -> {
			// Boot's properties hold secrets, and are not for the authors of .htaccess
			// files
			String value = this.defined.getOrDefault(variable.group(1), Optional.empty())
				.orElseGet(() -> this.htaccess ? null : this.environment.getProperty(variable.group(1)));
			if (value == null) {
				// A section for the wrong place would drop its rules in silence
				Assert.isTrue(line.children() == null,
						() -> variable.group() + " has no value. Give it one with Define, or as a property.");
				if (ProcessDirectives.describe(line) == null) {
					this.skipped.add(variable.group() + " (it has no value, and stays as text)");
				}
			}
			return Matcher.quoteReplacement((value != null) ? value : variable.group());
		});
		Assert.isTrue(raw.length() <= LONGEST_LINE, "The line is longer than 1 MB.");
		return raw.equals(line.raw()) ? line : Line.parse(line.name(), raw, line.children(), line.place());
	}

	private List<Line> directive(Line line) throws IOException {
		if (NAMES.stream().limit(5).anyMatch(line.name()::equalsIgnoreCase)) {
			Assert.isTrue(!this.htaccess, "It cannot stand in an .htaccess file.");
		}
		switch (line.lowerName()) {
			case "include", "includeoptional" -> {
				return include(line);
			}
			case "define" -> {
				Assert.isTrue(line.arguments().size() == 1 || line.arguments().size() == 2,
						"Write it as: Define name [value]");
				this.defined.put(line.arguments().get(0), line.arguments().stream().skip(1).findFirst());
			}
			case "undefine" -> this.defined.remove(line.only("name"));
			case "serverroot" -> this.files.root(line.only("directory"));
			case "error" -> throw line.invalid(String.join(" ", line.arguments()));
			default -> {
				return List.of(line);
			}
		}
		return List.of();
	}

	private List<Line> include(Line line) throws IOException {
		List<Resource> found = this.files.find(line.only("file"));
		Assert.isTrue(!found.isEmpty() || line.lowerName().equals("includeoptional"),
				"No file matches. Use IncludeOptional if there need be none.");
		this.includes += found.size();
		Assert.isTrue(++this.depth <= DEEPEST_INCLUDE && this.includes <= MOST_INCLUDES, "Includes go more than "
				+ DEEPEST_INCLUDE + " deep, or to more than " + MOST_INCLUDES + " files. Does a file include itself?");
		List<Line> lines = new ArrayList<>();
		found.forEach((file) -> lines.addAll(read(file, line.place())));
		this.depth--;
		return lines;
	}

	private List<Line> container(Line line) {
		Boolean holds = switch (line.lowerName()) {
			case "ifdefine" -> test(line, (name) -> this.defined.containsKey(name)
					|| (!this.htaccess && this.environment.containsProperty(name)));
			case "ifmodule" -> test(line, this::hasModule);
			case "iffile" -> test(line, (name) -> Files.exists(serverRoot().resolve(name)));
			case "ifdirective" ->
				test(line, (name) -> ConfReader.names(this.declarations).anyMatch(name::equalsIgnoreCase));
			case "ifversion" -> VersionTest.holds(line.arguments());
			default -> null;
		};
		if (holds == null) {
			return List.of(new Line(line.name(), line.arguments(), line.raw(), process(line.body()), line.place()));
		}
		if (!holds && line.lowerName().matches("ifmodule|ifdirective") && !line.arguments().get(0).startsWith("!")) {
			refuseAccessRules(line.body(), line);
			this.skipped.add("<" + line.name() + " " + line.raw() + ">");
		}
		return holds ? process(line.body()) : List.of();
	}

	private static boolean test(Line line, Predicate<String> test) {
		String name = line.only("[!]name");
		return name.startsWith("!") ? !test.test(name.substring(1)) : test.test(name);
	}

	private boolean hasModule(String written) {
		String name = written.replaceFirst("^mod_", "").replaceFirst("(\\.c|_module)$", "");
		return this.declarations.hasModule(name) || ProcessDirectives.isModule(name);
	}

	private static void refuseAccessRules(List<Line> lines, Line container) {
		for (Line line : lines) {
			if (ProcessDirectives.restrictsAccess(line)) {
				throw line.invalid("This may restrict access, but would be skipped, as apachemod has no "
						+ container.raw() + ". Move it out of the <" + container.name() + ">, or remove it.");
			}
			refuseAccessRules(line.body(), container);
		}
	}

}
