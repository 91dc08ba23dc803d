package io.apachemod.config.internal.conf;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;

import io.apachemod.config.Config;
import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.config.Names;
import io.apachemod.config.OverrideClass;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;
import io.apachemod.config.internal.directives.Declarations;
import io.apachemod.config.internal.directives.DirectiveContext;
import io.apachemod.config.internal.directives.DirectiveLine;
import io.apachemod.config.internal.directives.HtaccessSettings;
import io.apachemod.config.internal.directives.SectionOpener;
import io.apachemod.config.internal.scope.HostAddress;
import io.apachemod.config.internal.scope.HostDraft;
import io.apachemod.config.internal.scope.Section;

/** Reads the httpd.conf spelling, once the {@link Preprocessor} has been over it. */
public final class ConfReader {

	private static final List<String> SECTIONS = List.of("VirtualHost", "Directory", "DirectoryMatch", "Files",
			"FilesMatch", "Location", "LocationMatch", "Proxy", "ProxyMatch", "If", "ElseIf", "Else", "Limit",
			"LimitExcept");

	private final Declarations declarations;

	public ConfReader(Declarations declarations) {
		this.declarations = declarations;
	}

	/** Returns every directive and container that can be read. */
	static Stream<String> names(Declarations declarations) {
		return Stream
			.of(SECTIONS, ConditionalSections.NAMES, List.of("ServerName", "ServerAlias"), Preprocessor.NAMES,
					declarations.directives())
			.flatMap(Collection::stream);
	}

	static boolean isSection(String name, Declarations declarations) {
		Setting<?> setting = declarations.byDirective(name);
		return (setting != null) ? setting.form() == Setting.Form.CONTAINERS
				: Stream.concat(SECTIONS.stream(), ConditionalSections.NAMES.stream()).anyMatch(name::equalsIgnoreCase);
	}

	public void read(List<DirectiveLine> lines, DirectiveContext outer, HostDraft host) {
		for (DirectiveLine line : lines) {
			List<Consumer<Config>> checks = outer.source().checks();
			int earlier = checks.size();
			attempt(line, outer, () -> read(line, outer.at(line.place()), host));
			if (line.children() == null) {
				checks.subList(earlier, checks.size())
					.replaceAll((check) -> (server) -> attempt(line, outer, () -> check.accept(server)));
			}
		}
	}

	private static void attempt(DirectiveLine line, DirectiveContext context, Runnable step) {
		try {
			step.run();
		}
		catch (InvalidConfigurationException ex) {
			ex.mistakes().forEach((mistake) -> context.source().mistakes().add(explained(mistake, line)));
		}
	}

	/** A login or a filter of a module that is missing is no typing mistake. */
	private static InvalidConfigurationException explained(InvalidConfigurationException mistake, DirectiveLine line) {
		String filter = MissingFeatures.explainFilter(mistake.problem());
		if (filter != null) {
			return new InvalidConfigurationException(mistake.place(), filter, null);
		}
		String login = mistake.place().equals(line.place()) ? MissingFeatures.explainLogin(line) : null;
		InvalidConfigurationException explained = (login != null
				&& (line.lowerName().equals("authtype") || mistake.problem().startsWith("There is no")))
						? line.invalid(login) : mistake;
		for (DirectiveLine child : line.body()) {
			explained = explained(explained, child);
		}
		return explained;
	}

	private void read(DirectiveLine line, DirectiveContext context, HostDraft host) {
		Setting<?> setting = this.declarations.byDirective(line.name());
		if (HtaccessSettings.ALLOW_OVERRIDE.equals(setting) && !context.isHtaccess() && !context.scope().isServerWide()
				&& context.scope() != Scope.DIRECTORY) {
			context.skip("AllowOverride outside <Directory> (as in httpd)");
		}
		else if (setting != null) {
			if ((setting.form() == Setting.Form.CONTAINERS) != (line.children() != null)) {
				throw line.invalid((line.children() != null) ? "It is no container. Write it without < and >."
						: "It is a container. Write it as <" + line.name() + " ...>.");
			}
			this.declarations.read(setting, readLoginLines(setting, line, context), context);
		}
		else if (line.children() != null) {
			try {
				readContainer(line, context, host);
			}
			catch (InvalidConfigurationException ex) {
				readRefusedSection(line, context);
				throw ex;
			}
		}
		else {
			readOther(line, context, host);
		}
	}

	/**
	 * httpd takes the likes of AuthType among a container's access rules, for the section
	 * around it. This reads them, and returns the container without them.
	 */
	private DirectiveLine readLoginLines(Setting<?> container, DirectiveLine line, DirectiveContext context) {
		if (line.children() == null || !container.overrides().contains(OverrideClass.AUTH_CONFIG)) {
			return line;
		}
		List<DirectiveLine> rules = new ArrayList<>();
		for (DirectiveLine child : line.body()) {
			Setting<?> setting = this.declarations.byDirective(child.name());
			if (setting != null && child.children() == null && setting.overrides().contains(OverrideClass.AUTH_CONFIG)
					&& (setting.form() == Setting.Form.VALUE || setting.form() == Setting.Form.WORDS)) {
				read(List.of(child), context, new HostDraft(Scope.SERVER));
			}
			else {
				rules.add((setting == container) ? readLoginLines(container, child, context) : child);
			}
		}
		return new DirectiveLine(line.name(), line.arguments(), line.raw(), rules, line.place());
	}

	private void readContainer(DirectiveLine line, DirectiveContext context, HostDraft host) {
		if (line.lowerName().equals("virtualhost")) {
			context.requireIn(Set.of(Scope.SERVER));
			HostDraft virtualHost = new HostDraft(Scope.VIRTUAL_HOST);
			line.arguments()
				.forEach((address) -> virtualHost.addresses.add(context.attempt(() -> HostAddress.parse(address))));
			line.arguments()
				.stream()
				.filter(HostAddress::isName)
				.forEach((name) -> context.skip("the name in <VirtualHost " + name + "> (it stands for any address)"));
			if (virtualHost.addresses.isEmpty()) {
				throw line.invalid("It needs an address, as in <VirtualHost *:80>.");
			}
			host.virtualHosts.add(virtualHost);
			read(line.body(), context.in(virtualHost.section), virtualHost);
			return;
		}
		if (line.lowerName().matches("proxy(match)?")) {
			readProxy(line, context, host);
			return;
		}
		boolean tilde = line.arguments().size() == 2 && line.arguments().get(0).equals("~");
		boolean regex = tilde || line.lowerName().endsWith("match");
		Supplier<String> argument = () -> tilde ? line.arguments().get(1) : line.only("\"pattern\"");
		if (line.lowerName().matches("(location|directory|files)(match)?") && !context.isHtaccess()
				&& SectionOpener.hasBraces(argument.get(), regex)) {
			refuseRestrictions(line, argument.get());
		}
		read(line.body(), switch (line.lowerName()) {
			case "location", "locationmatch" -> SectionOpener.location(context, host, argument.get(), regex);
			case "directory", "directorymatch" -> SectionOpener.directory(context, host, argument.get(), regex);
			case "files", "filesmatch" -> SectionOpener.files(context, argument.get(), regex);
			case "if",
					"elseif" ->
				SectionOpener.branch(context,
						context.attempt(() -> this.declarations.condition(line.only("\"expression\""), context)),
						line.lowerName().equals("if"));
			case "else" -> {
				if (!line.arguments().isEmpty()) {
					throw line.invalid("It takes no argument. Use ElseIf.");
				}
				yield SectionOpener.branch(context, null, false);
			}
			case "limit", "limitexcept" -> context.limitedTo(line.arguments(), line.lowerName().equals("limitexcept"));
			default -> throw unknown(line);
		}, host);
	}

	/** What follows the URL is short for a ProxySet line. */
	private void readProxy(DirectiveLine line, DirectiveContext context, HostDraft host) {
		boolean tilde = line.arguments().size() > 1 && line.arguments().get(0).equals("~");
		List<String> words = line.arguments().subList(tilde ? 1 : 0, line.arguments().size());
		if (words.isEmpty()) {
			throw line.invalid("It needs the URL of an upstream, or * for all, as in <Proxy *>.");
		}
		DirectiveContext inner = SectionOpener.proxy(context, host, words.get(0),
				tilde || line.lowerName().endsWith("match"));
		if (words.size() > 1) {
			read(List.of(DirectiveLine.of("ProxySet", words.subList(1, words.size()), line.place())), inner, host);
		}
		read(line.body(), inner, host);
	}

	/** Finds the mistakes within a section that cannot be opened. */
	private void readRefusedSection(DirectiveLine line, DirectiveContext context) {
		Scope scope = switch (line.lowerName()) {
			case "virtualhost" -> Scope.VIRTUAL_HOST;
			case "directory", "directorymatch" -> Scope.DIRECTORY;
			case "files", "filesmatch" -> Scope.FILES;
			case "location", "locationmatch" -> Scope.LOCATION;
			case "if", "elseif", "else" -> Scope.CONDITION;
			case "proxy", "proxymatch" -> Scope.PROXY;
			case "limit", "limitexcept" -> context.scope();
			default -> null;
		};
		if (line.lowerName().equals("if")) {
			// For the Else that may follow
			context.section().branches.add(new ArrayList<>());
		}
		if (scope != null) {
			read(line.body(), context.in(new Section(scope, "/")), new HostDraft(Scope.VIRTUAL_HOST));
		}
	}

	/** Whoever wrote the braces meant a pattern, and would find its paths open. */
	private static void refuseRestrictions(DirectiveLine section, String argument) {
		ConditionalSections.refuse(section.body(), ProcessDirectives::restrictsAccess,
				"This would guard nothing, as the braces in '" + argument + "' match only themselves. "
						+ "Write a wildcard in their place, such as *, or use <"
						+ section.name().replaceFirst("(?i)match$", "")
						+ "Match> with a regular expression, such as [^/]+ or (a|b), and \\{ for a brace.");
	}

	private void readOther(DirectiveLine line, DirectiveContext context, HostDraft host) {
		switch (line.lowerName()) {
			case "servername" -> {
				context.requireIn(Set.of(Scope.SERVER, Scope.VIRTUAL_HOST));
				context.attempt(() -> host.serverName(line.only("name")));
			}
			case "serveralias" -> {
				context.requireIn(Set.of(Scope.VIRTUAL_HOST));
				line.arguments().forEach((alias) -> host.aliases.add(context.attempt(() -> HostDraft.hostName(alias))));
			}
			default -> {
				String skipped = ProcessDirectives.describe(line);
				skipped = (skipped != null) ? skipped : MissingFeatures.describeUnused(line, context);
				if (skipped == null) {
					throw unknown(line);
				}
				if (ProcessDirectives.restrictsAccess(line)) {
					throw line.invalid(
							"It restricts access, and apachemod cannot enforce it. Write it as Require expr, which has the SSL_ variables.");
				}
				context.skip(skipped);
				readPorts(line, context, host);
			}
		}
	}

	/** These lines open no port, but tell which virtual hosts are the application's. */
	private static void readPorts(DirectiveLine line, DirectiveContext context, HostDraft host) {
		List<String> words = line.arguments();
		if (line.lowerName().equals("listen") && context.scope() == Scope.SERVER && !context.isHtaccess()
				&& !words.isEmpty() && words.get(0).matches("(.+:)?\\d+")) {
			HostAddress address = context
				.attempt(() -> HostAddress.parse(words.get(0).contains(":") ? words.get(0) : "*:" + words.get(0)));
			host.addresses.add(address);
			if (words.stream().anyMatch("https"::equalsIgnoreCase)) {
				host.securePorts.add(address.port());
			}
		}
		if (line.lowerName().equals("sslengine") && context.scope() == Scope.VIRTUAL_HOST
				&& words.stream().anyMatch("on"::equalsIgnoreCase)) {
			host.addresses.forEach((address) -> host.securePorts.add(address.port()));
		}
	}

	private InvalidConfigurationException unknown(DirectiveLine line) {
		if (line.name().indexOf('\u00a0') >= 0) {
			return line.invalid("It has a no-break space, as text from a web page may. Type the line's spaces again.");
		}
		List<String> known = names(this.declarations).toList();
		if (known.stream().anyMatch(line.name()::equalsIgnoreCase)) {
			return line.invalid((line.children() != null) ? "It is no container. Write it without < and >."
					: "It is a container. Write it as <" + line.name() + " ...>.");
		}
		return line.invalid(Objects.requireNonNullElseGet(MissingFeatures.explainDirective(line.name()),
				() -> Names.unknown("directive", line.name(), known)));
	}

}
