package io.apachemod.config.internal;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

import io.apachemod.config.Scope;
import io.apachemod.config.Setting;

/**
 * The values that one scope sets itself. It changes only while the configuration is read.
 */
final class Section {

	private final Scope scope;

	private final Map<Setting<?>, Object> values = new HashMap<>(4);

	private final Set<Setting<?>> resets = new HashSet<>(0);

	Section(Scope scope) {
		this.scope = scope;
	}

	Scope scope() {
		return this.scope;
	}

	@SuppressWarnings("unchecked")
	<T> void add(Setting<T> setting, T value) {
		this.values.merge(setting, value, (earlier, later) -> setting.repeat((T) earlier, (T) later));
	}

	/** Empties a list here, whatever outer scopes have put in it. */
	void reset(Setting<?> setting) {
		this.values.put(setting, List.of());
		this.resets.add(setting);
	}

	Map<Setting<?>, Object> over(Map<Setting<?>, Object> outer) {
		Map<Setting<?>, Object> merged = new HashMap<>(outer);
		this.resets.forEach(merged::remove);
		this.values.forEach((setting, value) -> merged.merge(setting, value, (a, b) -> merge(setting, a, b)));
		return merged;
	}

	@SuppressWarnings("unchecked")
	private static <T> T merge(Setting<T> setting, Object outer, Object inner) {
		return setting.merge((T) outer, (T) inner);
	}

}
