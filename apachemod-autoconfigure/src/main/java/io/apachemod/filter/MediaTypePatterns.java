package io.apachemod.filter;

import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;
import java.util.regex.Pattern;

import org.springframework.http.MediaType;
import org.springframework.util.Assert;
import org.springframework.util.PatternMatchUtils;

import io.apachemod.request.OutputFilters;

/**
 * A test for {@link OutputFilters#addByType}, made of types such as {@code text/html},
 * {@code text/*} or {@code application/*+json}.
 */
public final class MediaTypePatterns implements Predicate<String> {

	private static final Pattern FORM = Pattern.compile("[\\w*!#$&^.+-]+/[\\w*!#$&^.+-]+");

	private final String[] patterns;

	private final boolean sparesEventStreams;

	private MediaTypePatterns(String[] patterns, boolean sparesEventStreams) {
		this.patterns = patterns;
		this.sparesEventStreams = sparesEventStreams;
	}

	/**
	 * Creates the test.
	 * @throws IllegalArgumentException if a pattern is no media type
	 */
	public static MediaTypePatterns of(List<String> patterns) {
		for (String pattern : patterns) {
			Assert.isTrue(FORM.matcher(pattern).matches(),
					() -> "'" + pattern + "' is no media type. Write one such as text/html or text/*.");
		}
		return new MediaTypePatterns(
				patterns.stream().map((pattern) -> pattern.toLowerCase(Locale.ROOT)).toArray(String[]::new), false);
	}

	/**
	 * Returns the test as it holds for content codings: no wildcard stands for
	 * {@code text/event-stream}, since each open stream would hold an encoder.
	 */
	public MediaTypePatterns forCodings() {
		return this.sparesEventStreams ? this : new MediaTypePatterns(this.patterns,
				!List.of(this.patterns).contains(MediaType.TEXT_EVENT_STREAM_VALUE));
	}

	@Override
	public boolean test(String mediaType) {
		return PatternMatchUtils.simpleMatch(this.patterns, mediaType)
				&& !(this.sparesEventStreams && mediaType.equals(MediaType.TEXT_EVENT_STREAM_VALUE));
	}

}
