package io.apachemod.mod.errors;

import java.net.URL;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.util.Assert;
import org.springframework.web.util.HtmlUtils;

import io.apachemod.config.Directive;
import io.apachemod.config.OverrideClass;
import io.apachemod.config.Setting;
import io.apachemod.expr.Escapes;
import io.apachemod.expr.Expression;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/**
 * One ErrorDocument line.
 *
 * @param document none for the built-in page
 */
record ErrorDocument(int status, @Nullable Expression document) implements HandlerHook {

	static final Setting<List<ErrorDocument>> RULES = Setting
		.rules("error-document", ErrorDocument::parse, "status", "document")
		.directive("ErrorDocument")
		.override(OverrideClass.FILE_INFO)
		.help("Pages for statuses, each 'status document': a path, a URL to redirect to, a text, or default.");

	private static final Pattern URL = Pattern.compile("[A-Za-z][A-Za-z0-9+.-]*:\\S*");

	private static ErrorDocument parse(Directive line) {
		Assert.isTrue(line.expect(2, 2, "status document").get(0).matches("[3-5]\\d\\d"),
				() -> "'" + line.get(0) + "' is no status from 300 to 599.");
		int status = Integer.parseInt(line.get(0));
		Assert.isTrue(status != 401 || !URL.matcher(line.get(1)).matches(),
				"A client that is redirected never learns of a 401. Use a path or a text.");
		return new ErrorDocument(status,
				line.get(1).equalsIgnoreCase("default") ? null : Expression.text(line.get(1), line));
	}

	static @Nullable HandlerHook find(Request request, int status) {
		return request.config()
			.get(RULES)
			.stream()
			.filter((rule) -> rule.status == status)
			.reduce((outer, inner) -> inner)
			.filter((rule) -> rule.document != null)
			.orElse(null);
	}

	@Override
	public Outcome handle(Request request) {
		Expression document = Objects.requireNonNull(this.document);
		// The kind goes by what was written, so that a client's text cannot make a page a
		// redirect
		String written = document.toString();
		return Outcome.blockingIf(document.blocks(), () -> {
			if (written.startsWith("/") && !written.contains(" ")) {
				request.internalRedirect(document.evaluate(request));
				return Outcome.OK;
			}
			if (URL.matcher(written).matches()) {
				request.headersOut().set(HttpHeaders.LOCATION, Escapes.unsafe(document.evaluate(request)));
				return Outcome.status(302);
			}
			String page = document.evaluate(request, (value) -> HtmlUtils.htmlEscape(value, "UTF-8"));
			request.headersOut().set(HttpHeaders.CONTENT_TYPE, Table.htmlType(page));
			return Outcome.after(request.output().print(page));
		});
	}

}
