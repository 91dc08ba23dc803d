package io.apachemod.webflux.internal.dispatch;

import java.util.AbstractMap;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;

/** A view of a map that reports what is read from it. */
final class ReadRecordingMap<V> extends AbstractMap<String, V> {

	private final Map<String, V> map;

	private final Consumer<String> onRead;

	private final Runnable onListing;

	ReadRecordingMap(Map<String, V> map, Consumer<String> onRead, Runnable onListing) {
		this.map = map;
		this.onRead = onRead;
		this.onListing = onListing;
	}

	@Override
	public @Nullable V get(@Nullable Object name) {
		if (name instanceof String text) {
			this.onRead.accept(text);
		}
		return this.map.get(name);
	}

	@Override
	public boolean containsKey(@Nullable Object name) {
		return get(name) != null;
	}

	@Override
	public Set<String> keySet() {
		this.onListing.run();
		return this.map.keySet();
	}

	@Override
	public Set<Entry<String, V>> entrySet() {
		this.onListing.run();
		return this.map.entrySet();
	}

	@Override
	public @Nullable V put(String name, V value) {
		return this.map.put(name, value);
	}

	@Override
	public @Nullable V computeIfAbsent(String name, Function<? super String, ? extends V> value) {
		this.onRead.accept(name);
		return this.map.computeIfAbsent(name, value);
	}

	@Override
	public @Nullable V putIfAbsent(String name, V value) {
		this.onRead.accept(name);
		return this.map.putIfAbsent(name, value);
	}

	@Override
	public @Nullable V remove(@Nullable Object name) {
		return this.map.remove(name);
	}

}
