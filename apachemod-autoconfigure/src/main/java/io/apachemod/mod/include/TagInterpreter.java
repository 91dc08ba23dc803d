package io.apachemod.mod.include;

import java.nio.file.attribute.BasicFileAttributes;
import java.time.ZoneId;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.util.Assert;

import io.apachemod.expr.Escapes;
import io.apachemod.expr.Expression;
import io.apachemod.request.Request;
import io.apachemod.support.internal.httpd.Strftime;
import io.apachemod.support.internal.request.ObservationScope;
import io.apachemod.support.internal.threads.FileWork;

/** Carries out the tags of one page. A tag that fails leaves the error text. */
final class TagInterpreter {

	private static final Log logger = LogFactory.getLog(TagInterpreter.class);

	private final Request request;

	private final IfElseStack branches;

	private final PageOutput output;

	private final PageVariables variables;

	private final PageSubrequests subrequests;

	private String errorText;

	private String undefinedText;

	private String timeFormat;

	private boolean exactSizes;

	TagInterpreter(Request request, boolean textPartsOnly, IfElseStack branches, PageOutput output) {
		this.request = request;
		this.branches = branches;
		this.output = output;
		this.errorText = request.config().get(IncludeSettings.ERROR_MSG);
		this.undefinedText = request.config().get(IncludeSettings.UNDEFINED_ECHO);
		this.timeFormat = request.config().get(IncludeSettings.TIME_FORMAT);
		this.variables = new PageVariables(request, this.timeFormat);
		this.subrequests = new PageSubrequests(request, textPartsOnly, this.variables, output);
	}

	/** Returns what is left to wait for, or {@code null} if the tag is done. */
	@Nullable Mono<Void> run(Tag tag) {
		try {
			return switch (tag.element()) {
				case "if" -> this.branches.open() ? test(tag) : null;
				case "elif" -> this.branches.next() ? test(tag) : null;
				case "else", "endif" -> endBranch(tag);
				default -> this.branches.isShown() ? runShown(tag) : null;
			};
		}
		catch (IllegalArgumentException | IllegalStateException ex) {
			fail(tag, ex);
			return null;
		}
	}

	private @Nullable Mono<Void> runShown(Tag tag) {
		switch (tag.element()) {
			case "include" -> {
				return include(tag);
			}
			case "fsize" -> {
				return describe(tag, (file) -> FileSizeFormat.size(file.size(), this.exactSizes));
			}
			case "flastmod" -> {
				return describe(tag, (file) -> new Strftime(this.timeFormat)
					.format(file.lastModifiedTime().toInstant().atZone(ZoneId.systemDefault())));
			}
			case "echo" -> echo(tag);
			case "set" -> set(tag);
			case "config" -> tag.required().forEach(this::configure);
			case "comment" -> {
			}
			default -> throw new IllegalArgumentException(Objects.requireNonNullElse(tag.flaw(),
					"The elements are include, echo, set, if, elif, else, endif, config, fsize, flastmod and comment"));
		}
		return null;
	}

	private @Nullable Mono<Void> test(Tag tag) {
		List<Tag.Attribute> attributes = tag.required();
		Assert.isTrue(attributes.size() == 1 && attributes.get(0).name().equals("expr"), "It takes only expr");
		Expression condition = Expression.conditionInContent(attributes.get(0).value());
		Runnable decide = () -> {
			Expression.Result result = condition.match(this.request, false);
			this.variables.remember(result.groups());
			this.branches.decide(result.holds());
		};
		if (!condition.blocks()) {
			decide.run();
			return null;
		}
		this.subrequests.countSubrequest();
		return orErrorText(tag, Mono.<Void>fromRunnable(decide).subscribeOn(FileWork.SCHEDULER));
	}

	private @Nullable Mono<Void> endBranch(Tag tag) {
		if (tag.flaw() != null || !tag.attributes().isEmpty()) {
			Assert.isTrue(!this.branches.isShown(), "It takes no attributes");
		}
		else if (tag.element().equals("endif")) {
			this.branches.close();
		}
		else if (this.branches.next()) {
			this.branches.decide(true);
		}
		return null;
	}

	private void echo(Tag tag) {
		String decoding = "none";
		String encoding = "entity";
		int written = 0;
		for (Tag.Attribute attribute : tag.required()) {
			switch (attribute.name()) {
				case "decoding" -> decoding = attribute.value();
				case "encoding" -> encoding = attribute.value();
				case "var" -> {
					String value = this.variables.get(this.variables.expand(attribute.text()));
					String text = (value != null) ? VariableEncodings.recode(value, decoding, encoding)
							: this.undefinedText;
					written += text.length();
					PageText.requireShort(written);
					this.output.print(text);
				}
				default -> throw attribute.unknown();
			}
		}
	}

	private void set(Tag tag) {
		String decoding = "none";
		String encoding = "none";
		String name = null;
		Assert.isTrue(tag.required().size() > 1, "It needs var and value");
		for (Tag.Attribute attribute : tag.required()) {
			switch (attribute.name()) {
				case "decoding" -> decoding = attribute.value();
				case "encoding" -> encoding = attribute.value();
				case "var" -> name = this.variables.expand(attribute.value());
				case "value" -> {
					if (name == null) {
						throw new IllegalArgumentException("Put var before value");
					}
					this.variables.set(name,
							VariableEncodings.recode(this.variables.expand(attribute.value()), decoding, encoding));
				}
				default -> throw attribute.unknown();
			}
		}
	}

	private void configure(Tag.Attribute attribute) {
		// These texts are written as they are, so the variables in them are escaped here
		String value = this.variables.expand(attribute.value(), VariableEncodings::escapeHtml);
		switch (attribute.name()) {
			case "errmsg" -> this.errorText = value;
			case "echomsg" -> this.undefinedText = value;
			case "timefmt" -> {
				this.variables.formatTimes(value);
				this.timeFormat = value;
			}
			case "sizefmt" -> {
				Assert.isTrue(value.equals("bytes") || value.equals("abbrev"), "Use bytes or abbrev for sizefmt");
				this.exactSizes = value.equals("bytes");
			}
			default -> throw attribute.unknown();
		}
	}

	private Mono<Void> describe(Tag tag, Function<BasicFileAttributes, String> format) {
		return orErrorText(tag, Flux.fromIterable(tag.required())
			.concatMap((attribute) -> this.subrequests.describe(attribute).map(format).flatMap((text) -> {
				this.output.print(text);
				return this.output.isFull() ? this.output.pass() : Mono.empty();
			}), 0)
			.then());
	}

	/** After a part that is missing, the next {@code onerror} is tried. */
	private Mono<Void> include(Tag tag) {
		List<Tag.Attribute> attributes = tag.required();
		return Flux.range(0, attributes.size())
			.filter((index) -> !isFallback(attributes.get(index)))
			.concatMap((index) -> this.subrequests.include(attributes.get(index))
				.onErrorResume(PageSubrequests.MissingException.class,
						(missing) -> Flux.fromIterable(attributes.subList(index, attributes.size()))
							.filter(TagInterpreter::isFallback)
							.next()
							.switchIfEmpty(Mono.error(missing))
							.doOnNext((fallback) -> log(tag, missing))
							.flatMap(this.subrequests::include)),
					0)
			.onErrorResume(PageSubrequests.MissingException.class,
					(missing) -> Mono.fromRunnable(() -> fail(tag, missing)))
			.then();
	}

	private static boolean isFallback(Tag.Attribute attribute) {
		return attribute.name().equals("onerror");
	}

	private Mono<Void> orErrorText(Tag tag, Mono<Void> work) {
		return work.onErrorResume((ex) -> this.output.failure() == null,
				(ex) -> Mono.fromRunnable(() -> fail(tag, ex)));
	}

	private void fail(Tag tag, Throwable cause) {
		log(tag, cause);
		this.output.print(this.errorText);
	}

	private void log(Tag tag, Throwable cause) {
		ObservationScope.run(this.request, () -> logger.warn(Escapes.escape(
				"The tag '" + tag.element() + "' in " + this.request.rawPath() + " failed: " + cause.getMessage(),
				(c) -> c < ' ' || c == 127)));
	}

}
