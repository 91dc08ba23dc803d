package io.apachemod.config.internal.conf;

import java.util.HashMap;
import java.util.Locale;
import java.util.Map;

import org.jspecify.annotations.Nullable;

import org.springframework.core.env.Environment;
import org.springframework.util.LinkedCaseInsensitiveMap;

/**
 * What Define and UnDefine have said so far. Boot's properties stand in for httpd's
 * {@code -D} and its environment.
 */
final class DefinedVariables {

	private final Environment environment;

	private final Map<String, Boolean> defined = new HashMap<>();

	/** In httpd the case of a name counts for IfDefine, but not for its value. */
	private final Map<String, String> values = new LinkedCaseInsensitiveMap<>(Locale.ROOT);

	private final Map<String, String> exported = new HashMap<>();

	DefinedVariables(Environment environment) {
		this.environment = environment;
	}

	void define(String name, @Nullable String value) {
		this.defined.put(name, true);
		if (value != null) {
			this.values.put(name, value);
		}
	}

	/** Adds values that hold where neither Define nor a property gives one. */
	void export(Map<String, String> variables) {
		this.exported.putAll(variables);
	}

	void undefine(String name) {
		this.defined.put(name, false);
		this.values.remove(name);
	}

	boolean isDefined(String name) {
		return this.defined.getOrDefault(name, this.environment.containsProperty(name));
	}

	/**
	 * @param trusted whether the reader may see Boot's properties, which hold secrets
	 */
	@Nullable String value(String name, boolean trusted) {
		String value = this.values.get(name);
		if (value != null || !trusted) {
			return value;
		}
		value = this.environment.getProperty(name);
		return (value != null) ? value : this.exported.get(name);
	}

}
