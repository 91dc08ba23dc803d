package io.apachemod.config.internal;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;

import io.apachemod.config.Config;
import io.apachemod.config.Setting;

/**
 * The merge of a run of sections. It remembers its merges with further ones, so a request
 * finds its own by lookup.
 */
final class MergedConfig implements Config {

	private static final int MOST_REMEMBERED = 10_000;

	private final Map<Setting<?>, Object> values;

	private final Map<Section, MergedConfig> inner = new ConcurrentHashMap<>(2);

	private final Map<Function<Config, ?>, Object> derived = new ConcurrentHashMap<>(4);

	private final MergedConfig root;

	private final AtomicInteger remembered = new AtomicInteger();

	MergedConfig(Section... sections) {
		Map<Setting<?>, Object> values = Map.of();
		for (Section section : sections) {
			values = section.over(values);
		}
		this.values = values;
		this.root = this;
	}

	private MergedConfig(MergedConfig outer, Section section) {
		this.values = section.over(outer.values);
		this.root = outer.root;
	}

	MergedConfig with(Section section) {
		MergedConfig merged = this.inner.get(section);
		if (merged == null) {
			// Patterns can match in more combinations than there is memory for
			if (this.root.remembered.incrementAndGet() > MOST_REMEMBERED) {
				this.root.remembered.set(0);
				this.root.inner.clear();
			}
			merged = new MergedConfig(this, section);
			this.inner.put(section, merged);
		}
		return merged;
	}

	@Override
	@SuppressWarnings("unchecked")
	public <T> T get(Setting<T> setting) {
		Object value = this.values.get(setting);
		return (value != null) ? (T) value : setting.defaultValue();
	}

	@Override
	public boolean isSet(Setting<?> setting) {
		return this.values.containsKey(setting);
	}

	@Override
	@SuppressWarnings("unchecked")
	public <T> T derive(Function<Config, T> derivation) {
		Object value = this.derived.get(derivation);
		if (value == null) {
			value = derivation.apply(this);
			this.derived.put(derivation, value);
		}
		return (T) value;
	}

}
