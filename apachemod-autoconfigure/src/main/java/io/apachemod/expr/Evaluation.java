package io.apachemod.expr;

import java.util.function.UnaryOperator;
import java.util.regex.MatchResult;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;

import io.apachemod.request.Request;
import io.apachemod.support.internal.request.Variance;

/** The state of one use of an expression. */
final class Evaluation {

	final Request request;

	private final boolean vary;

	@Nullable MatchResult groups;

	UnaryOperator<String> escape = UnaryOperator.identity();

	Evaluation(Request request, boolean vary) {
		this.request = request;
		this.vary = vary;
	}

	String header(String name) {
		if (this.vary) {
			Variables.vary(this.request, name);
		}
		if (!name.equalsIgnoreCase(HttpHeaders.HOST)) {
			Variance.note(this.request);
		}
		return Variables.header(this.request, name);
	}

}
