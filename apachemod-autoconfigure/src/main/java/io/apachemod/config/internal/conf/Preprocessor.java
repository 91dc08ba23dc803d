package io.apachemod.config.internal.conf;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.springframework.core.env.Environment;
import org.springframework.core.io.FileSystemResource;
import org.springframework.core.io.Resource;
import org.springframework.util.Assert;

import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.config.internal.directives.Declarations;
import io.apachemod.config.internal.directives.DirectiveLine;
import io.apachemod.config.internal.directives.Mistakes;
import io.apachemod.config.internal.scope.UnusedParts;

/**
 * Does what httpd does while it reads: includes files, fills in variables, and keeps or
 * drops the conditional containers.
 */
public final class Preprocessor {

	static final List<String> NAMES = List.of("Include", "IncludeOptional", "Define", "UnDefine", "ServerRoot",
			"Error");

	private static final int DEEPEST_INCLUDE = 32;

	private static final int LONGEST_LINE = 1024 * 1024;

	private static final int MOST_INCLUDES = 10_000;

	/** A colon marks a lookup in a rewrite map. */
	private static final Pattern VARIABLE = Pattern.compile("\\$\\{([^:{}]+)}");

	private static final Pattern PLAIN_NAME = Pattern.compile("[\\w.-]+");

	private final DefinedVariables variables;

	private final ConditionalSections conditionals;

	private final ConfFiles files;

	private final UnusedParts skipped;

	private final Mistakes mistakes;

	private final boolean htaccess;

	private int depth;

	private int includes;

	private boolean endless;

	public Preprocessor(Environment environment, Declarations declarations, UnusedParts skipped, Mistakes mistakes) {
		this.mistakes = mistakes;
		this.variables = new DefinedVariables(environment);
		this.files = new ConfFiles();
		this.conditionals = new ConditionalSections(this.variables, declarations, this.files);
		this.skipped = skipped;
		this.htaccess = false;
	}

	private Preprocessor(Preprocessor main, UnusedParts skipped, Mistakes mistakes) {
		this.mistakes = mistakes;
		this.variables = main.variables;
		this.files = main.files;
		this.conditionals = main.conditionals;
		this.skipped = skipped;
		this.htaccess = true;
	}

	public Path serverRoot() {
		return this.files.root();
	}

	public List<DirectiveLine> readMain(String location, String place) {
		Resource main = this.files.main(location);
		if (main instanceof FileSystemResource) {
			this.variables.export(EnvvarsFile.read(this.files.root()));
		}
		return read(main, place);
	}

	public List<DirectiveLine> readHtaccess(Path file, UnusedParts skipped, Mistakes mistakes) {
		return new Preprocessor(this, skipped, mistakes).read(new FileSystemResource(file), file.toString());
	}

	private List<DirectiveLine> read(Resource file, String place) {
		return process(parse(file, place));
	}

	private List<Resource> find(DirectiveLine include) {
		try {
			return this.files.find(include.only("file"));
		}
		catch (IOException ex) {
			throw new IllegalArgumentException(ex.getMessage(), ex);
		}
	}

	private List<DirectiveLine> parse(Resource file, String place) {
		try {
			return ConfFiles.read(file, this.mistakes);
		}
		catch (IOException ex) {
			String reason = file.exists() ? ex.getMessage() : "there is no such file";
			throw new InvalidConfigurationException(place, "Cannot read " + file.getDescription() + ": " + reason + ".",
					ex);
		}
	}

	private List<DirectiveLine> process(List<DirectiveLine> lines) {
		List<DirectiveLine> kept = new ArrayList<>();
		for (DirectiveLine written : lines) {
			try {
				DirectiveLine line = fillIn(written);
				kept.addAll((line.children() != null) ? container(line) : directive(line));
			}
			catch (IllegalArgumentException | UncheckedIOException ex) {
				this.mistakes
					.add(new InvalidConfigurationException(written.place(), String.valueOf(ex.getMessage()), ex));
			}
			catch (InvalidConfigurationException ex) {
				this.mistakes.add(ex);
			}
		}
		return kept;
	}

	private DirectiveLine fillIn(DirectiveLine line) {
		String raw = VARIABLE.matcher(line.raw()).replaceAll((variable) -> {
			String value = this.variables.value(variable.group(1), !this.htaccess);
			if (value == null && PLAIN_NAME.matcher(variable.group(1)).matches()) {
				// A section for the wrong place would drop its rules in silence
				Assert.isTrue(line.children() == null,
						() -> variable.group() + " has no value. Give it one with Define, or as a property.");
				if (ProcessDirectives.describe(line) == null) {
					this.skipped.add(variable.group() + " (it has no value, and stays as text)", line.place());
				}
			}
			return Matcher.quoteReplacement((value != null) ? value : variable.group());
		});
		Assert.isTrue(raw.length() <= LONGEST_LINE, "The line is longer than 1 MB.");
		return raw.equals(line.raw()) ? line : DirectiveLine.parse(line.name(), raw, line.children(), line.place());
	}

	private List<DirectiveLine> directive(DirectiveLine line) {
		if (NAMES.stream().limit(5).anyMatch(line.name()::equalsIgnoreCase)) {
			Assert.isTrue(!this.htaccess, "It cannot stand in an .htaccess file.");
		}
		switch (line.lowerName()) {
			case "include", "includeoptional" -> {
				return include(line, false);
			}
			case "define" -> {
				Assert.isTrue(line.arguments().size() == 1 || line.arguments().size() == 2,
						"Write it as: Define name [value]");
				this.variables.define(line.arguments().get(0),
						(line.arguments().size() == 2) ? line.arguments().get(1) : null);
			}
			case "undefine" -> this.variables.undefine(line.only("name"));
			case "serverroot" -> {
				this.files.root(line.only("directory"));
				this.variables.export(EnvvarsFile.read(this.files.root()));
			}
			case "error" -> throw line.invalid(String.join(" ", line.arguments()));
			default -> {
				if (line.lowerName().equals("loadmodule") && !this.htaccess) {
					line.arguments().stream().limit(1).forEach(this.conditionals::load);
				}
				return List.of(line);
			}
		}
		return List.of();
	}

	private List<DirectiveLine> include(DirectiveLine line, boolean peeking) {
		if (this.endless) {
			return List.of();
		}
		List<Resource> found = find(line);
		// With a variable that has no value, nobody can tell what it would have found
		if (peeking && found.isEmpty() && (line.lowerName().equals("include") || line.raw().contains("${"))) {
			return List.of(line);
		}
		Assert.isTrue(!found.isEmpty() || line.lowerName().equals("includeoptional"),
				"No file matches. Use IncludeOptional if there need be none.");
		this.includes += found.size();
		this.endless = this.depth == DEEPEST_INCLUDE || this.includes > MOST_INCLUDES;
		Assert.isTrue(!this.endless, "Includes go more than " + DEEPEST_INCLUDE + " deep, or to more than "
				+ MOST_INCLUDES + " files. Does a file include itself?");
		List<DirectiveLine> lines = new ArrayList<>();
		this.depth++;
		try {
			found.forEach((file) -> this.mistakes
				.attempt(() -> lines.addAll(peeking ? peek(parse(file, line.place())) : read(file, line.place()))));
		}
		finally {
			this.depth--;
		}
		return lines;
	}

	/**
	 * Puts the included lines in the place of each Include, and carries out nothing. An
	 * Include that must find a file, and does not, stays.
	 */
	private List<DirectiveLine> peek(List<DirectiveLine> lines) {
		List<DirectiveLine> all = new ArrayList<>();
		for (DirectiveLine line : lines) {
			if (line.children() != null) {
				all.add(new DirectiveLine(line.name(), line.arguments(), line.raw(), peek(line.body()), line.place()));
			}
			else {
				all.addAll((line.lowerName().matches("include(optional)?") && !this.htaccess)
						? include(fillIn(line), true) : List.of(line));
			}
		}
		return all;
	}

	private List<DirectiveLine> container(DirectiveLine line) {
		if (ConditionalSections.NAMES.stream().anyMatch(line.name()::equalsIgnoreCase)) {
			return process(this.conditionals.kept(line, this.skipped, this::peek));
		}
		return List
			.of(new DirectiveLine(line.name(), line.arguments(), line.raw(), process(line.body()), line.place()));
	}

}
