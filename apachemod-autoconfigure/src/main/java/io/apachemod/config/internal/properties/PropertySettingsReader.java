package io.apachemod.config.internal.properties;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

import io.apachemod.config.Names;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;
import io.apachemod.config.internal.conf.ConfSyntax;
import io.apachemod.config.internal.directives.Declarations;
import io.apachemod.config.internal.directives.DirectiveContext;
import io.apachemod.config.internal.directives.DirectiveLine;

/** Reads the settings in one section of the properties. */
final class PropertySettingsReader {

	private static final Log logger = LogFactory.getLog(PropertySettingsReader.class);

	private final Declarations declarations;

	PropertySettingsReader(Declarations declarations) {
		this.declarations = declarations;
	}

	/**
	 * @param structure the keys that are no settings, and that the caller reads
	 */
	void read(PropertyNode node, DirectiveContext context, List<String> structure) {
		for (PropertyNode child : node.children()) {
			Setting<?> setting = this.declarations.byProperty(child.key());
			if (setting != null && child.is(setting.property())) {
				context.source().mistakes().attempt(() -> read(child, setting, context.at(child.place())));
			}
			else if (structure.stream().noneMatch(child::is)) {
				context.source().mistakes().attempt(() -> refuseUnknown(child, context, structure));
			}
		}
	}

	private void refuseUnknown(PropertyNode node, DirectiveContext context, List<String> structure) {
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
		if (!node.isFromVariable() || context.scope() != Scope.SERVER) {
			throw node.invalid(problem);
		}
		// Platforms make variables such as APACHEMOD_PORT from the name of a service
		logger.warn("Ignoring " + node.place() + ". " + problem);
	}

	private void read(PropertyNode node, Setting<?> setting, DirectiveContext context) {
		String name = setting.directives().isEmpty() ? setting.property() : setting.directives().get(0);
		if (setting.form() == Setting.Form.VALUE) {
			this.declarations.read(setting, DirectiveLine.of(name, List.of(node.text()), node.place()), context);
		}
		else if (node.isBlank()) {
			context.requireAllowed(setting);
			context.section().reset(setting);
		}
		else if (setting.form() == Setting.Form.WORD_RULES) {
			this.declarations.read(setting, DirectiveLine.of(name, node.words(), node.place()), context);
		}
		else {
			List<String> words = new ArrayList<>();
			for (PropertyNode item : node.items()) {
				if (setting.form() == Setting.Form.WORDS) {
					// Reading the list as it grows puts the blame on the right item
					words.addAll(item.words());
					this.declarations.read(setting, DirectiveLine.of(name, words, item.place()),
							context.at(item.place()));
				}
				else if (item.isScalar()) {
					readLines(item, setting, name, context.at(item.place()));
				}
				else {
					this.declarations.read(setting, DirectiveLine.of(name, arguments(item, setting), item.place()),
							context.at(item.place()));
				}
			}
		}
	}

	/**
	 * An item may be pasted with its directive's name, with other directives of the
	 * module, and over several lines.
	 */
	private void readLines(PropertyNode item, Setting<?> setting, String defaultName, DirectiveContext context) {
		String text = item.text().strip();
		boolean bare = !text.contains("\n") && setting.form() != Setting.Form.CONTAINERS;
		String[] parts = text.split("\\s+", 2);
		for (DirectiveLine line : bare
				? List.of(DirectiveLine.parse(parts[0], (parts.length == 2) ? parts[1] : "", null, item.place()))
				: ConfSyntax.parse(text, item.place())) {
			Setting<?> named = this.declarations.byDirective(line.name());
			if (named != null && this.declarations.isSameModule(named, setting)
					&& (line.children() != null || !line.raw().isEmpty())) {
				this.declarations.read(named, line, context);
			}
			else if (line.children() == null && setting.form() != Setting.Form.CONTAINERS) {
				this.declarations.read(setting,
						DirectiveLine.parse(defaultName, (line.name() + " " + line.raw()).strip(), null, item.place()),
						context);
			}
			else {
				throw item.invalid(Names.unknown("container", line.name(), setting.directives()));
			}
		}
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

}
