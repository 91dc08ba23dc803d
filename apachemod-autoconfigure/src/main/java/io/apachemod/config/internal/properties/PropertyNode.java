package io.apachemod.config.internal.properties;

import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.boot.context.properties.source.ConfigurationProperty;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName.Form;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.context.properties.source.IterableConfigurationPropertySource;
import org.springframework.boot.origin.Origin;
import org.springframework.core.env.Environment;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.util.StringUtils;

import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.config.internal.directives.Declarations;

/**
 * The properties below {@code apachemod}, as a tree that branches at list indexes. As
 * everywhere in Boot, a value or a list comes whole from the first property source that
 * has it.
 */
public final class PropertyNode {

	private static final ConfigurationPropertyName ROOT = ConfigurationPropertyName.of("apachemod");

	private static final Pattern MAP_LOOKUP = Pattern.compile("(?<!\\\\)\\$\\{(?=[\\w-]+:[^}]*(?:[$%]\\d|%\\{))");

	private final Map<String, PropertyNode> children = new LinkedHashMap<>();

	private final SortedMap<Integer, PropertyNode> items = new TreeMap<>();

	private final Environment environment;

	private final String name;

	private final String key;

	private final @Nullable ConfigurationProperty first;

	private final boolean fromVariable;

	private @Nullable Object value;

	private PropertyNode(Environment environment, String name, String key, @Nullable ConfigurationProperty first) {
		this.environment = environment;
		this.name = name;
		this.key = key;
		this.first = first;
		this.fromVariable = first != null && first.getSource() != null
				&& first.getSource().getUnderlyingSource() instanceof SystemEnvironmentPropertySource;
	}

	public static PropertyNode of(Environment environment) {
		PropertyNode root = new PropertyNode(environment, ROOT.toString(), "", null);
		for (ConfigurationPropertySource source : ConfigurationPropertySources.get(environment)) {
			if (source instanceof IterableConfigurationPropertySource names) {
				PropertyNode tree = new PropertyNode(environment, root.name, "", null);
				names.stream()
					.filter(ROOT::isAncestorOf)
					.map(source::getConfigurationProperty)
					.filter(Objects::nonNull)
					.forEach(tree::add);
				tree.children.forEach(root.children::putIfAbsent);
			}
		}
		return root;
	}

	private void add(ConfigurationProperty property) {
		ConfigurationPropertyName path = property.getName();
		PropertyNode node = this;
		int i = 1;
		while (i < path.getNumberOfElements()) {
			PropertyNode parent = node;
			if (isIndex(path, i)) {
				int index = Integer.parseInt(path.getElement(i++, Form.UNIFORM));
				node = parent.items.computeIfAbsent(index,
						(absent) -> new PropertyNode(this.environment, parent.name + "[" + index + "]", "", property));
				continue;
			}
			StringJoiner key = new StringJoiner(".");
			while (i < path.getNumberOfElements() && !isIndex(path, i)) {
				key.add(path.getElement(i++, Form.ORIGINAL));
			}
			node = parent.children.computeIfAbsent(Declarations.flat(key.toString()),
					(absent) -> new PropertyNode(this.environment, parent.name + "." + key, key.toString(), property));
		}
		node.value = property.getValue();
	}

	private static boolean isIndex(ConfigurationPropertyName path, int i) {
		return path.isNumericIndex(i) && path.getElement(i, Form.UNIFORM).length() < 9;
	}

	String key() {
		return this.key;
	}

	/**
	 * Tells whether this is the given key. Only an environment variable may have its
	 * separators elsewhere.
	 */
	boolean is(String key) {
		return Declarations.flat(key).equals(Declarations.flat(this.key)) && (this.fromVariable
				|| StringUtils.countOccurrencesOf(key, ".") == StringUtils.countOccurrencesOf(this.key, "."));
	}

	boolean isFromVariable() {
		return this.fromVariable;
	}

	boolean isScalar() {
		return this.children.isEmpty() && this.items.isEmpty();
	}

	boolean isList() {
		return !this.items.isEmpty();
	}

	public boolean isBlank() {
		return isScalar() && text().isBlank();
	}

	Collection<PropertyNode> children() {
		return this.children.values();
	}

	public @Nullable PropertyNode child(String key) {
		return this.children.get(Declarations.flat(key));
	}

	/** Returns the items of a list; a scalar counts as a list of one. */
	List<PropertyNode> items() {
		if (isScalar()) {
			return isBlank() ? List.of() : List.of(this);
		}
		if (this.value != null || !this.children.isEmpty()) {
			throw invalid("It is written both as a list and as something else. Keep one.");
		}
		if (this.items.lastKey() != this.items.size() - 1) {
			throw invalid("Its indexes have a gap. Number the items from 0.");
		}
		return List.copyOf(this.items.values());
	}

	public String text() {
		if (!isScalar()) {
			throw invalid("It takes one value, not a list or a mapping.");
		}
		try {
			// A rewrite map's ${name:key} looks like a placeholder with a default
			String text = MAP_LOOKUP.matcher(String.valueOf(this.value)).replaceAll("\\\\$0");
			return this.environment.resolveRequiredPlaceholders(text);
		}
		catch (IllegalArgumentException ex) {
			throw invalid(ex.getMessage() + ". Define it, or write \\${ where the text is meant as it stands.");
		}
	}

	/**
	 * Returns the words of a list, or of a scalar with commas, semicolons or spaces
	 * between them.
	 */
	List<String> words() {
		return items().stream()
			.flatMap((item) -> Stream.of(StringUtils.tokenizeToStringArray(item.text(), ",; \t\r\n")))
			.toList();
	}

	public String place() {
		Origin origin = (this.first != null) ? this.first.getOrigin() : null;
		return this.name + ((origin != null) ? " (" + origin + ")" : "");
	}

	InvalidConfigurationException invalid(String problem) {
		return new InvalidConfigurationException(place(), problem, null);
	}

}
