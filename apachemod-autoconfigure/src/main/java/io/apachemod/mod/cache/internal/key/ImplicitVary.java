package io.apachemod.mod.cache.internal.key;

import java.util.HashMap;
import java.util.Map;

import org.jspecify.annotations.Nullable;

import io.apachemod.request.Request;
import io.apachemod.support.internal.request.ChoiceRecord;
import io.apachemod.support.internal.request.Dispatch;

/**
 * One request's choices: its values for what responses are chosen by with no
 * {@code Vary}. A {@link VariantKey} has them beside the headers, under names that no
 * header can have. They are digests, since they may be secret.
 */
public final class ImplicitVary {

	private static final String FORWARDED = "proxy:forwarded";

	private final Request request;

	private final boolean mapped;

	private final Map<String, String> values = new HashMap<>(0);

	/**
	 * @param mapped whether the request has passed the application's web filters
	 */
	public ImplicitVary(Request request, boolean mapped) {
		this.request = request;
		this.mapped = mapped;
		Dispatch dispatch = mapped ? request.pool().get(Dispatch.KEY) : null;
		if (dispatch != null) {
			dispatch.prepare();
		}
	}

	/** Has the application keep track, for a request that may go to it. */
	public void watch() {
		Dispatch dispatch = this.request.pool().get(Dispatch.KEY);
		if (dispatch != null) {
			dispatch.watch();
		}
	}

	/**
	 * Returns the choices of the response, or {@code null} if they cannot be known.
	 * @param proxied whether it comes from an upstream
	 * @param own whether it is kept for its user alone
	 */
	public @Nullable Map<String, String> made(boolean proxied, boolean own) {
		Map<String, String> made = new HashMap<>();
		Dispatch dispatch = this.request.pool().get(Dispatch.KEY);
		if (dispatch != null) {
			Dispatch.Choices choices = dispatch.choices();
			if (choices == null || (choices.others().remove(ChoiceRecord.PRINCIPAL) != null && !own)) {
				return null;
			}
			choices.headers().forEach((name) -> made.put(VariantKey.CHOICE + name, valueOf(VariantKey.CHOICE + name)));
			choices.others().forEach((name, value) -> made.put(VariantKey.CHOICE + name, CacheKeys.digest(value)));
		}
		if (proxied) {
			made.put(VariantKey.CHOICE + FORWARDED, valueOf(VariantKey.CHOICE + FORWARDED));
		}
		return made;
	}

	public boolean fits(VariantKey variantKey) {
		for (Map.Entry<String, String> stored : variantKey.varying().entrySet()) {
			if (VariantKey.isChoice(stored.getKey()) && !stored.getValue().equals(valueOf(stored.getKey()))) {
				return false;
			}
		}
		return true;
	}

	/**
	 * Returns the choices that the response will have, if it is chosen as another was.
	 */
	public Map<String, String> like(VariantKey other) {
		Map<String, String> own = other.choices();
		own.replaceAll((name, value) -> valueOf(name));
		return own;
	}

	/** Returns an empty text, which no entry has, where the value cannot be known. */
	private synchronized String valueOf(String name) {
		return this.values.computeIfAbsent(name, (absent) -> {
			String value = plain(name.substring(VariantKey.CHOICE.length()));
			return (value != null) ? CacheKeys.digest(value) : "";
		});
	}

	private @Nullable String plain(String name) {
		if (name.equals(FORWARDED)) {
			return ForwardedHeaders.describe(this.request.headersIn());
		}
		if (!name.contains(":")) {
			// Line by line and as it is spelled, since that is how Spring reads it
			return this.request.headersIn().containsHeader(name)
					? "=" + String.join("\n", this.request.headersIn().getOrEmpty(name)) : "";
		}
		Dispatch dispatch = this.mapped ? this.request.pool().get(Dispatch.KEY) : null;
		return (dispatch != null) ? dispatch.valueOf(name) : null;
	}

}
