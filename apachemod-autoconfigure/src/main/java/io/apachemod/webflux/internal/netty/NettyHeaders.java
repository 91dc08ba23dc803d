package io.apachemod.webflux.internal.netty;

import java.util.Iterator;
import java.util.List;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.BiConsumer;

import io.netty.handler.codec.http.HttpHeaders;
import io.netty.util.AsciiString;
import org.jspecify.annotations.Nullable;

import org.springframework.http.support.Netty4HeadersAdapter;
import org.springframework.util.MultiValueMapAdapter;

/**
 * Netty's headers as Spring's adapter shows them, but with names that know their hash.
 * Modules ask for dozens of names in each request, nearly all of them absent.
 */
@SuppressWarnings("serial")
final class NettyHeaders extends MultiValueMapAdapter<String, String> {

	/** A place goes to the first name that asks for it. The others stay strings. */
	private static final AtomicReferenceArray<@Nullable AsciiString> names = new AtomicReferenceArray<>(4096);

	private static final int LONGEST_KEPT = 64;

	private final HttpHeaders headers;

	NettyHeaders(HttpHeaders headers) {
		super(new Netty4HeadersAdapter(headers));
		this.headers = headers;
	}

	private static CharSequence hashed(String name) {
		int place = name.hashCode() & (names.length() - 1);
		AsciiString kept = names.get(place);
		if (kept == null && name.length() <= LONGEST_KEPT && name.chars().allMatch((c) -> c < 128)) {
			kept = AsciiString.cached(name);
			names.set(place, kept);
		}
		return (kept != null && kept.toString().equals(name)) ? kept : name;
	}

	/** Goes through the lines, where Spring's view builds a set of the names. */
	void forEachLine(BiConsumer<String, String> action) {
		Iterator<Entry<CharSequence, CharSequence>> lines = this.headers.iteratorCharSequence();
		while (lines.hasNext()) {
			Entry<CharSequence, CharSequence> line = lines.next();
			action.accept(line.getKey().toString(), line.getValue().toString());
		}
	}

	@Override
	public boolean containsKey(@Nullable Object name) {
		return name instanceof String text && this.headers.contains(hashed(text));
	}

	@Override
	public @Nullable String getFirst(String name) {
		return this.headers.get(hashed(name));
	}

	@Override
	public @Nullable List<String> get(@Nullable Object name) {
		return (name instanceof String text && containsKey(text)) ? this.headers.getAll(hashed(text)) : null;
	}

	@Override
	public void add(String name, @Nullable String value) {
		if (value != null) {
			this.headers.add(hashed(name), value);
		}
	}

	@Override
	public void addAll(String name, List<? extends String> values) {
		this.headers.add(hashed(name), values);
	}

	@Override
	public void set(String name, @Nullable String value) {
		if (value != null) {
			this.headers.set(hashed(name), value);
		}
	}

	@Override
	public @Nullable List<String> remove(@Nullable Object name) {
		List<String> values = get(name);
		if (values != null && name instanceof String text) {
			this.headers.remove(hashed(text));
		}
		return values;
	}

}
