package io.apachemod.mod.cache.internal.rules;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;

import io.apachemod.mod.cache.internal.key.ImplicitVary;
import io.apachemod.mod.cache.internal.key.VariantKey;
import io.apachemod.request.Table;

/** Does a stored response fit a request for its URL (RFC 9111, 4.1)? */
public enum Suitability {

	/** It does. */
	FITS,

	/** A header that it varies on, the accepted type or the URL's mapping differs. */
	OTHER_VARIANT,

	/** The application would choose another response, though no {@code Vary} says so. */
	OTHER_CHOICE;

	/**
	 * Answers for one request.
	 * @param mapping {@code null} where the request has not been mapped yet
	 */
	public static Suitability of(StoredResponse response, Table request, @Nullable String mapping,
			ImplicitVary choices) {
		VariantKey variantKey = response.variantKey();
		String language = variantKey.varying().isEmpty() ? null : response.headers().get(HttpHeaders.CONTENT_LANGUAGE);
		if (!variantKey.fits(request, mapping, language)) {
			return OTHER_VARIANT;
		}
		return choices.fits(variantKey) ? FITS : OTHER_CHOICE;
	}

}
