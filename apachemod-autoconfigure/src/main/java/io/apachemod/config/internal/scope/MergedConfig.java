package io.apachemod.config.internal.scope;

import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import io.apachemod.config.Config;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;

/**
 * The merge of a run of sections. It remembers its merges with further ones, so a request
 * finds its own by lookup.
 */
public final class MergedConfig implements Config {

	private static final int MOST_REMEMBERED = 10_000;

	private static final int MOST_DERIVED = 256;

	final List<Section> files;

	final List<List<Section>> branches;

	private final List<Section> layers;

	private final IdentityHashMap<Setting<?>, Object> values;

	private final Map<Section, MergedConfig> inner = new ConcurrentHashMap<>(2);

	/** Copied on each change, of which there are a few dozen. */
	private volatile IdentityHashMap<Function<Config, ?>, Object> derived = new IdentityHashMap<>(0);

	private final MergedConfig root;

	private final AtomicInteger remembered = new AtomicInteger();

	MergedConfig(List<Section> sections) {
		this(null, sections, merge(sections));
	}

	private MergedConfig(@Nullable MergedConfig root, List<Section> layers, Map<Setting<?>, Object> values) {
		this.root = (root != null) ? root : this;
		this.layers = layers;
		this.values = new IdentityHashMap<>(values.size());
		values.forEach(this.values::put);
		this.files = layers.stream().flatMap((layer) -> layer.files.stream()).toList();
		this.branches = layers.stream()
			.filter((layer) -> layer.scope() != Scope.CONDITION)
			.flatMap((layer) -> layer.branches.stream())
			.toList();
	}

	private static Map<Setting<?>, Object> merge(List<Section> sections) {
		Map<Setting<?>, Object> values = Map.of();
		for (Section section : sections) {
			values = section.over(values);
		}
		return values;
	}

	public MergedConfig with(Section section) {
		MergedConfig merged = this.inner.get(section);
		if (merged == null) {
			// Patterns can match in more combinations than there is memory for
			if (this.root.remembered.incrementAndGet() > MOST_REMEMBERED) {
				this.root.remembered.set(0);
				this.root.inner.clear();
			}
			merged = new MergedConfig(this.root, Stream.concat(this.layers.stream(), Stream.of(section)).toList(),
					section.over(this.values));
			this.inner.put(section, merged);
		}
		return merged;
	}

	@Override
	public List<Section> layers() {
		return this.layers;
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
			keep(derivation, value);
		}
		return (T) value;
	}

	private synchronized void keep(Function<Config, ?> derivation, Object value) {
		// A function that is made anew for each request would fill the map without end
		IdentityHashMap<Function<Config, ?>, Object> more = (this.derived.size() < MOST_DERIVED)
				? new IdentityHashMap<>(this.derived) : new IdentityHashMap<>();
		more.put(derivation, value);
		this.derived = more;
	}

}
