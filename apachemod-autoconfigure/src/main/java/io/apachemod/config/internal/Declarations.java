package io.apachemod.config.internal;

import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.apachemod.config.Directive;
import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.config.ModuleSettings;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;

/** Every module's settings, by name. */
public final class Declarations {

	private final Map<String, Setting<?>> byFlatProperty = new LinkedHashMap<>();

	private final Map<Setting<?>, ModuleSettings> modules = new HashMap<>();

	public Declarations(List<ModuleSettings> modules) {
		for (ModuleSettings module : modules) {
			for (Setting<?> setting : module.settings()) {
				Setting<?> twin = this.byFlatProperty.put(PropertyNode.flat(setting.property()), setting);
				Assert.state(twin == null, () -> "Two ModuleSettings beans declare " + setting + ". Rename one.");
				this.modules.put(setting, module);
			}
		}
	}

	@Nullable Setting<?> byProperty(String name) {
		return this.byFlatProperty.get(PropertyNode.flat(name));
	}

	Collection<Setting<?>> all() {
		return this.byFlatProperty.values();
	}

	/** Parses and checks a line, and adds its value to a section. */
	<T> void read(Setting<T> setting, Directive line, Section section, String place) {
		requireScope(setting, section, place);
		try {
			T value = setting.parse(line);
			Objects.requireNonNull(this.modules.get(setting)).check(setting, value);
			section.add(setting, value);
		}
		catch (IllegalArgumentException ex) {
			String help = setting.help().isEmpty() ? ""
					: System.lineSeparator() + "About this setting: " + setting.help();
			throw new InvalidConfigurationException(place, ex.getMessage() + help, ex);
		}
	}

	void requireScope(Setting<?> setting, Section section, String place) {
		if (!setting.scopes().contains(section.scope())) {
			String allowed = setting.scopes()
				.stream()
				.sorted()
				.map(Declarations::where)
				.collect(Collectors.joining(" or "));
			throw new InvalidConfigurationException(place,
					"It cannot stand " + where(section.scope()) + ". Put it " + allowed + ".", null);
		}
	}

	private static String where(Scope scope) {
		return switch (scope) {
			case SERVER -> "at the top level";
			case VIRTUAL_HOST -> "in a virtual host";
			case SECTION -> "in a location";
		};
	}

}
