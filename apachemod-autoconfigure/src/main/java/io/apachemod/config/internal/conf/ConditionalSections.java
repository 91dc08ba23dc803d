package io.apachemod.config.internal.conf;

import java.nio.file.Files;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.springframework.util.Assert;

import io.apachemod.config.internal.directives.ArgumentSplitter;
import io.apachemod.config.internal.directives.Declarations;
import io.apachemod.config.internal.directives.DirectiveLine;

/** Decides the sections that are kept or dropped while a file is read. */
final class ConditionalSections {

	static final List<String> NAMES = List.of("IfDefine", "IfModule", "IfVersion", "IfFile", "IfDirective",
			"IfSection");

	/**
	 * httpd knows a module by its source file and by its identifier, and no other way.
	 */
	private static final Pattern MODULE = Pattern
		.compile("mod_(.+)\\.c|(.+)_module|(core|http_core|event|worker|prefork)\\.c");

	private final DefinedVariables variables;

	private final Declarations declarations;

	private final ConfFiles files;

	private final Set<String> loaded = new HashSet<>();

	ConditionalSections(DefinedVariables variables, Declarations declarations, ConfFiles files) {
		this.variables = variables;
		this.declarations = declarations;
		this.files = files;
	}

	/** Takes note of a LoadModule line. */
	void load(String identifier) {
		this.loaded.add(moduleName(identifier));
	}

	/**
	 * @param skipped gathers what has no effect
	 */
	boolean holds(DirectiveLine section, Set<String> skipped) {
		if (section.lowerName().equals("ifversion")) {
			return IfVersion.holds(section.arguments());
		}
		// The mark is read before any quotes are
		boolean negated = section.raw().startsWith("!");
		List<String> words = ArgumentSplitter.split(section.raw().substring(negated ? 1 : 0));
		Assert.isTrue(!words.isEmpty() && !words.get(0).isEmpty(),
				() -> "Write it as: <" + section.name() + " [!]name>");
		String name = words.get(0);
		if (words.size() > 1) {
			skipped.add("all but the first name in " + written(section));
		}
		if (name.startsWith("!") && !negated) {
			drop(section, "a '!' within quotes is a part of the name. Write it before them.", skipped);
			return false;
		}
		return switch (section.lowerName()) {
			case "ifdefine" -> this.variables.isDefined(name) != negated;
			case "iffile" -> Files.exists(this.files.root().resolve(name)) != negated;
			default -> holdsForFeature(section, name, negated, skipped);
		};
	}

	private boolean holdsForFeature(DirectiveLine section, String name, boolean negated, Set<String> skipped) {
		boolean module = section.lowerName().equals("ifmodule");
		String directive = section.lowerName().equals("ifsection") ? "<" + name : name;
		if (module ? hasModule(moduleName(name)) : hasDirective(directive)) {
			return !negated;
		}
		String remedy = "apachemod has no " + name + ". Move it out of the <" + section.name() + ">, or remove it.";
		if (!negated) {
			drop(section, (module && moduleName(name).isEmpty())
					? "no module has such a name. Write it as mod_name.c or name_module." : remedy, skipped);
		}
		else if (module ? this.loaded.contains(moduleName(name)) : ProcessDirectives.isCore(directive)) {
			refuse(section.body(), ProcessDirectives::grantsAccess,
					"This grants access, and httpd would leave it out, but " + remedy);
		}
		return negated;
	}

	private static String moduleName(String written) {
		Matcher name = MODULE.matcher(written);
		return name.matches() ? name.replaceFirst("$1$2$3") : "";
	}

	private boolean hasModule(String name) {
		return this.declarations.hasModule(name) || ProcessDirectives.isModule(name);
	}

	/** To httpd, a section is a directive whose name starts with its bracket. */
	private boolean hasDirective(String name) {
		boolean section = name.startsWith("<");
		String bare = name.substring(section ? 1 : 0);
		if (ConfReader.names(this.declarations).anyMatch(bare::equalsIgnoreCase)) {
			return ConfReader.isSection(bare, this.declarations) == section;
		}
		return ProcessDirectives.isOne(name);
	}

	private static void drop(DirectiveLine section, String reason, Set<String> skipped) {
		refuse(section.body(), ProcessDirectives::restrictsAccess,
				"This may restrict access, but would be skipped, as " + reason);
		skipped.add(written(section));
	}

	/** Refuses the first of the lines, at any depth, that passes a test. */
	static void refuse(List<DirectiveLine> lines, Predicate<DirectiveLine> test, String problem) {
		for (DirectiveLine line : lines) {
			if (test.test(line)) {
				throw line.invalid(problem);
			}
			refuse(line.body(), test, problem);
		}
	}

	private static String written(DirectiveLine section) {
		return "<" + section.name() + " " + section.raw() + ">";
	}

}
