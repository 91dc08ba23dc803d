package io.apachemod.config.internal;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

import org.springframework.util.StringUtils;

import io.apachemod.config.Directive;
import io.apachemod.config.Names;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;

/** Reads the YAML spelling, or the same properties from any other source. */
final class PropertiesReader {

	private static final Log logger = LogFactory.getLog(PropertiesReader.class);

	private static final String LOCATIONS = "locations";

	private static final String VIRTUAL_HOSTS = "virtual-hosts";

	private static final String SERVER_NAME = "server-name";

	private static final String SERVER_ALIAS = "server-alias";

	private static final String PATH = "path";

	private static final String MATCH = "match";

	private final Declarations declarations;

	PropertiesReader(Declarations declarations) {
		this.declarations = declarations;
	}

	void readHost(PropertyNode node, HostDraft host) {
		boolean main = host.section.scope() == Scope.SERVER;
		readSettings(node, host.section,
				main ? List.of(LOCATIONS, VIRTUAL_HOSTS) : List.of(LOCATIONS, SERVER_NAME, SERVER_ALIAS));
		for (PropertyNode item : mappings(node.child(LOCATIONS))) {
			host.locations.add(readLocation(item));
		}
		for (PropertyNode item : mappings(node.child(VIRTUAL_HOSTS))) {
			HostDraft virtualHost = new HostDraft(Scope.VIRTUAL_HOST);
			readHost(item, virtualHost);
			readNames(item, virtualHost);
			host.virtualHosts.add(virtualHost);
		}
	}

	private void readNames(PropertyNode node, HostDraft host) {
		PropertyNode name = node.child(SERVER_NAME);
		if (name == null || name.isBlank()) {
			throw node.invalid("A virtual host needs a 'server-name'.");
		}
		host.names.add(hostName(name, name.text().trim()));
		PropertyNode aliases = node.child(SERVER_ALIAS);
		if (aliases != null) {
			for (PropertyNode item : aliases.items()) {
				words(item).forEach((alias) -> host.names.add(hostName(item, alias)));
			}
		}
	}

	private static String hostName(PropertyNode node, String name) {
		if (!name.matches("[\\w*?.-]+|\\[[\\p{XDigit}:.]+]")) {
			throw node.invalid("'" + name + "' is no host name. Write it in ASCII, with no scheme, port or path.");
		}
		return StringUtils.trimTrailingCharacter(name, '.').toLowerCase(Locale.ROOT);
	}

	private Location readLocation(PropertyNode node) {
		Section section = new Section(Scope.SECTION);
		readSettings(node, section, List.of(PATH, MATCH));
		PropertyNode path = node.child(PATH);
		PropertyNode match = node.child(MATCH);
		PropertyNode given = (path != null) ? path : match;
		if (given == null || (path != null && match != null)) {
			throw node.invalid("A location needs either a 'path' or a 'match'.");
		}
		try {
			return (path != null) ? Location.ofPath(given.text().trim(), section)
					: Location.ofRegex(given.text(), section);
		}
		catch (IllegalArgumentException ex) {
			throw given.invalid(String.valueOf(ex.getMessage()));
		}
	}

	private void readSettings(PropertyNode node, Section section, List<String> structure) {
		for (PropertyNode child : node.children()) {
			Setting<?> setting = this.declarations.byProperty(child.key());
			if (setting != null && child.is(setting.property())) {
				readSetting(child, setting, section);
			}
			else if (structure.stream().noneMatch(child::is)) {
				refuseUnknown(child, section, structure);
			}
		}
	}

	private void refuseUnknown(PropertyNode node, Section section, List<String> structure) {
		List<String> known = Stream.concat(structure.stream(), this.declarations.all().stream().map(Setting::property))
			.toList();
		if (known.stream().anyMatch((name) -> name.startsWith(node.key() + ".")) && node.isBlank()) {
			return;
		}
		for (String name : known) {
			if (node.key().startsWith(name + ".")) {
				throw node.invalid("'" + name
						+ "' has no keys of its own. Give it a value, or a list with a dash before each item.");
			}
		}
		String problem = Names.unknown("setting", node.key(), known);
		if (!node.isFromVariable() || section.scope() != Scope.SERVER) {
			throw node.invalid(problem);
		}
		// Platforms make variables such as APACHEMOD_PORT from the name of a service
		logger.warn("Ignoring " + node.place() + ". " + problem);
	}

	private void readSetting(PropertyNode node, Setting<?> setting, Section section) {
		String name = setting.directives().isEmpty() ? setting.property() : setting.directives().get(0);
		if (setting.form() == Setting.Form.VALUE) {
			this.declarations.read(setting, new Directive(name, List.of(node.text())), section, node.place());
		}
		else if (node.isBlank()) {
			this.declarations.requireScope(setting, section, node.place());
			section.reset(setting);
		}
		else if (setting.form() == Setting.Form.WORDS) {
			List<String> words = new ArrayList<>();
			for (PropertyNode item : node.items()) {
				// Reading the list as it grows puts the blame on the right item
				words.addAll(words(item));
				this.declarations.read(setting, new Directive(name, words), section, item.place());
			}
		}
		else {
			for (PropertyNode item : node.items()) {
				Directive line = item.isScalar() ? line(item, setting, name)
						: new Directive(name, arguments(item, setting));
				this.declarations.read(setting, line, section, item.place());
			}
		}
	}

	private static Directive line(PropertyNode item, Setting<?> setting, String defaultName) {
		List<String> words = Words.split(item.text());
		for (String directive : setting.directives()) {
			if (words.size() > 1 && directive.equalsIgnoreCase(words.get(0))) {
				return new Directive(directive, words.subList(1, words.size()));
			}
		}
		return new Directive(defaultName, words);
	}

	private static List<String> arguments(PropertyNode item, Setting<?> setting) {
		List<String> names = setting.argumentNames();
		if (names.isEmpty() || item.isList()) {
			throw item.invalid("It takes one line of text. Put the line in quotes if it has a colon or a bracket.");
		}
		for (PropertyNode child : item.children()) {
			if (names.stream().noneMatch(child::is)) {
				throw child.invalid(Names.unknown("key", child.key(), names));
			}
		}
		List<String> arguments = new ArrayList<>();
		for (String name : names.subList(0, item.children().size())) {
			PropertyNode argument = item.child(name);
			if (argument == null || argument.isBlank()) {
				throw item.invalid("It needs a '" + name + "'.");
			}
			List<String> values = argument.items().stream().map(PropertyNode::text).toList();
			arguments.addAll(name.equals(names.get(names.size() - 1)) ? values : List.of(String.join(";", values)));
		}
		return arguments;
	}

	private static List<String> words(PropertyNode item) {
		return List.of(StringUtils.tokenizeToStringArray(item.text(), ",; \t\r\n"));
	}

	private static List<PropertyNode> mappings(@Nullable PropertyNode list) {
		List<PropertyNode> items = (list != null) ? list.items() : List.of();
		for (PropertyNode item : items) {
			if (item.children().isEmpty()) {
				throw item.invalid("It takes a list of mappings.");
			}
		}
		return items;
	}

}
