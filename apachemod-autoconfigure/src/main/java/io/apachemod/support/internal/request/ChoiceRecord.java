package io.apachemod.support.internal.request;

import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TimeZone;

import org.jspecify.annotations.Nullable;

import org.springframework.beans.BeanUtils;
import org.springframework.context.i18n.LocaleContext;
import org.springframework.context.i18n.TimeZoneAwareLocaleContext;

/** What has been seen to choose the response to one request, without its subrequests. */
public final class ChoiceRecord {

	/** Begins the name of a choice by a request attribute. */
	public static final String ATTRIBUTE = "attribute:";

	/**
	 * The name of a choice by who the user is. It holds for that user's own entries
	 * alone.
	 */
	public static final String PRINCIPAL = "user:principal";

	private final Dispatch dispatch;

	private final Set<String> headers = new HashSet<>();

	private final Map<String, @Nullable String> others = new HashMap<>();

	/** A request that is forwarded is mapped again. */
	private final Set<List<MappingConditions>> mappings = new LinkedHashSet<>();

	private boolean incomparable;

	ChoiceRecord(Dispatch dispatch) {
		this.dispatch = dispatch;
	}

	/** Returns the text for an attribute's value, or {@code null} if it has none. */
	public static @Nullable String describe(@Nullable Object value) {
		if (value instanceof LocaleContext context) {
			return "=" + describeLocale(context);
		}
		return (value == null) ? "" : BeanUtils.isSimpleValueType(value.getClass()) ? "=" + value : null;
	}

	public static String describeLocale(LocaleContext context) {
		TimeZone zone = (context instanceof TimeZoneAwareLocaleContext zoned) ? zoned.getTimeZone() : null;
		return context.getLocale() + ((zone != null) ? " " + zone.getID() : "");
	}

	/**
	 * Notes a header that the response was chosen by.
	 * @param name in lower case
	 */
	public synchronized void header(String name) {
		this.headers.add(name);
	}

	public synchronized boolean hasHeader(String name) {
		return this.headers.contains(name);
	}

	/** Takes the value at once, as that of a cookie or an attribute may change. */
	public void other(String name) {
		other(name, this.dispatch.valueOf(name));
	}

	private synchronized void other(String name, @Nullable String value) {
		if (!this.others.containsKey(name)) {
			this.others.put(name, value);
		}
	}

	/** Notes a choice by who the request's user is. */
	public void principal() {
		other(PRINCIPAL, "");
	}

	/**
	 * Notes a look at the principal.
	 * @param nobody the name of a choice that has a value only where there is no user
	 */
	public void principalOr(String nobody) {
		if (this.dispatch.valueOf(nobody) != null) {
			other(nobody);
		}
		else {
			principal();
		}
	}

	/** Notes the annotated mappings that have the request's path. */
	public synchronized void mappings(List<MappingConditions> candidates) {
		this.mappings.add(candidates);
	}

	/** Notes a choice by something that hardly two clients have in common. */
	public synchronized void incomparable() {
		this.incomparable = true;
	}

	/**
	 * Tells whether all can be compared.
	 * @param type that of the response
	 */
	synchronized boolean addTo(Dispatch.Choices choices, @Nullable String type) {
		choices.headers().addAll(this.headers);
		this.mappings.forEach((candidates) -> choices.headers().addAll(MappingConditions.headersOf(candidates, type)));
		for (Map.Entry<String, @Nullable String> other : this.others.entrySet()) {
			String value = other.getValue();
			if (value == null || !value.equals(choices.others().computeIfAbsent(other.getKey(), (name) -> value))) {
				return false;
			}
		}
		return !this.incomparable;
	}

}
