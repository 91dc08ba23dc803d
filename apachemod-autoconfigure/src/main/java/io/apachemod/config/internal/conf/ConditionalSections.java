package io.apachemod.config.internal.conf;

import java.nio.file.Files;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.springframework.util.Assert;

import io.apachemod.config.internal.directives.ArgumentSplitter;
import io.apachemod.config.internal.directives.Declarations;
import io.apachemod.config.internal.directives.DirectiveLine;
import io.apachemod.config.internal.directives.Mistakes;
import io.apachemod.config.internal.scope.UnusedParts;
import io.apachemod.config.internal.text.ScriptHandlers;

/** Decides the sections that are kept or dropped while a file is read. */
final class ConditionalSections {

	static final List<String> NAMES = List.of("IfDefine", "IfModule", "IfVersion", "IfFile", "IfDirective",
			"IfSection");

	/**
	 * httpd knows a module by its source file and by its identifier, and no other way.
	 */
	private static final Pattern MODULE = Pattern
		.compile("mod_(.+)\\.c|(.+)_module|(core|http_core|event|worker|prefork)\\.c");

	/** Their lines load, so their sections hold wherever they do in httpd. */
	private static final Set<String> WHERE_LOADED = Set.of("cgi", "cgid", "userdir", "mime_magic", "mpm_prefork",
			"mpm_worker");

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
	 * Returns the lines of a section that are to be read.
	 * @param skipped gathers what has no effect
	 * @param withIncludes adds to lines those that they include
	 */
	List<DirectiveLine> kept(DirectiveLine section, UnusedParts skipped,
			UnaryOperator<List<DirectiveLine>> withIncludes) {
		if (section.lowerName().equals("ifversion")) {
			return bodyIf(IfVersion.holds(section.arguments()), section);
		}
		// The mark is read before any quotes are
		boolean negated = section.raw().startsWith("!");
		List<String> words = ArgumentSplitter.split(section.raw().substring(negated ? 1 : 0));
		Assert.isTrue(!words.isEmpty() && !words.get(0).isEmpty(),
				() -> "Write it as: <" + section.name() + " [!]name>");
		String name = words.get(0);
		if (words.size() > 1) {
			skipped.add("all but the first name in " + written(section), section.place());
		}
		String reason = "a '!' within quotes is a part of the name. Write it before them.";
		if (negated || !name.startsWith("!")) {
			if (holds(section, name)) {
				return bodyIf(!negated, section);
			}
			if (section.lowerName().matches("ifdefine|iffile")) {
				return bodyIf(negated, section);
			}
			boolean module = section.lowerName().equals("ifmodule");
			reason = "apachemod has no " + name + ". Move it out of the <" + section.name() + ">, or remove it.";
			if (negated) {
				if (module ? this.loaded.contains(moduleName(name))
						: section.lowerName().equals("ifdirective") && ProcessDirectives.isCore(name)) {
					refuse(section.body(), ProcessDirectives::grantsAccess,
							"This grants access, and httpd would leave it out, but " + reason);
				}
				return section.body();
			}
			if (module && moduleName(name).isEmpty()) {
				reason = "no module has such a name. Write it as mod_name.c or name_module.";
			}
		}
		List<DirectiveLine> dropped = withIncludes.apply(section.body());
		boolean harmless = isHarmless(moduleName(name));
		refuse(dropped,
				(line) -> ProcessDirectives.restrictsAccess(line)
						&& !(harmless && line.lowerName().startsWith("include")),
				"This may restrict access, but would be skipped, as " + reason);
		skipped.add(written(section), section.place());
		return scriptLines(dropped);
	}

	private static List<DirectiveLine> bodyIf(boolean holds, DirectiveLine section) {
		return holds ? section.body() : List.of();
	}

	private boolean holds(DirectiveLine section, String name) {
		return switch (section.lowerName()) {
			case "ifdefine" -> this.variables.isDefined(name);
			case "iffile" -> Files.exists(this.files.root().resolve(name));
			case "ifmodule" -> hasModule(moduleName(name));
			case "ifsection" -> hasDirective("<" + name);
			default -> hasDirective(name);
		};
	}

	/**
	 * Tells whether a file for this module may be missing: httpd would not read it
	 * either, or it is the table of links that the stock httpd.conf includes.
	 */
	private boolean isHarmless(String module) {
		return module.equals("proxy_html")
				|| (!module.isEmpty() && this.loaded.contains("authz_core") && !this.loaded.contains(module));
	}

	/**
	 * Without the lines that say which files are scripts, their source would be served.
	 */
	private static List<DirectiveLine> scriptLines(List<DirectiveLine> lines) {
		List<DirectiveLine> kept = new ArrayList<>();
		for (DirectiveLine line : lines) {
			List<DirectiveLine> body = scriptLines(line.body());
			String first = line.arguments().isEmpty() ? "" : line.arguments().get(0);
			if (!body.isEmpty()) {
				kept.add(new DirectiveLine(line.name(), line.arguments(), line.raw(), body, line.place()));
			}
			else if (switch (line.lowerName()) {
				case "scriptalias", "scriptaliasmatch" -> true;
				case "sethandler", "addhandler" -> ScriptHandlers.isHandler(first);
				case "addtype", "forcetype" -> ScriptHandlers.isType(first);
				default -> false;
			}) {
				kept.add(line);
			}
			else if (line.children() != null && line.lowerName().matches("if|elseif")) {
				// An Else that is kept must still follow it
				if (lines.stream().anyMatch((other) -> other.lowerName().startsWith("else"))) {
					kept.add(new DirectiveLine(line.name(), line.arguments(), line.raw(), body, line.place()));
				}
			}
		}
		return kept.stream().allMatch((line) -> line.children() != null && line.body().isEmpty()) ? List.of() : kept;
	}

	private static String moduleName(String written) {
		Matcher name = MODULE.matcher(written);
		return name.matches() ? name.replaceFirst("$1$2$3") : "";
	}

	private boolean hasModule(String name) {
		return this.declarations.hasModule(name) || ProcessDirectives.isModule(name)
				|| (WHERE_LOADED.contains(name) && this.loaded.contains(name));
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

	/** Refuses the lines, at any depth, that pass a test. */
	static void refuse(List<DirectiveLine> lines, Predicate<DirectiveLine> test, String problem) {
		Mistakes mistakes = new Mistakes();
		for (DirectiveLine line : lines) {
			if (test.test(line)) {
				String login = MissingFeatures.explainLogin(line);
				String missing = (login != null) ? login : line.lowerName().matches("(shib|sec|oidc).*")
						? MissingFeatures.explainDirective(line.name()) : null;
				mistakes.add(line.invalid((missing != null) ? problem + " " + missing : problem));
			}
			mistakes.attempt(() -> refuse(line.body(), test, problem));
		}
		mistakes.throwIfAny();
	}

	private static String written(DirectiveLine section) {
		return "<" + section.name() + " " + section.raw() + ">";
	}

}
