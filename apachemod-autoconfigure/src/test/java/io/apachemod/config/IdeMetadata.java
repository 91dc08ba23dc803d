package io.apachemod.config;

import java.util.Comparator;
import java.util.List;
import java.util.Map;

import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Writes spring-configuration-metadata.json, with an entry a line for short diffs. */
final class IdeMetadata {

	private static final JsonMapper JSON = new JsonMapper();

	private IdeMetadata() {
	}

	static String of(Map<String, List<Property>> modules) {
		List<Property> all = modules.values()
			.stream()
			.flatMap(List::stream)
			.sorted(Comparator.comparing(Property::name))
			.toList();
		return """
				{
				  "groups": [],
				  "properties": [
				    %s
				  ],
				  "hints": [
				    %s
				  ]
				}
				"""
			.formatted(String.join(",\n    ", all.stream().map(IdeMetadata::entry).toList()), String.join(",\n    ",
					all.stream().filter((property) -> !property.choices().isEmpty()).map(IdeMetadata::hint).toList()));
	}

	private static String entry(Property property) {
		ObjectNode entry = named(property).put("type", property.type()).put("description", description(property));
		if (!property.defaultWords().isEmpty()) {
			entry.set("defaultValue", JSON.valueToTree(property.defaultValue()));
		}
		return entry.toString();
	}

	private static String description(Property property) {
		String range = property.values().matches("-?\\d.*") ? " From " + property.values() + "." : "";
		String directives = property.directives().isEmpty() ? ""
				: " In httpd.conf: " + String.join(", ", property.directives()) + ".";
		return property.help() + range + directives;
	}

	private static String hint(Property property) {
		ObjectNode hint = named(property);
		ArrayNode values = hint.putArray("values");
		property.choices().forEach((choice) -> values.addObject().put("value", choice));
		return hint.toString();
	}

	private static ObjectNode named(Property property) {
		return JSON.createObjectNode().put("name", "apachemod." + property.name());
	}

}
