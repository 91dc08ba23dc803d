package io.apachemod.servlet.internal.body;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UnsupportedEncodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

import jakarta.servlet.ServletException;
import jakarta.servlet.ServletInputStream;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.Part;
import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;
import org.springframework.util.MultiValueMap;
import org.springframework.util.StringUtils;

import io.apachemod.engine.internal.transport.RequestCycle;
import io.apachemod.servlet.internal.container.Form;
import io.apachemod.servlet.internal.container.NativeExchange;
import io.apachemod.servlet.internal.request.ParameterMapRequest;
import io.apachemod.servlet.internal.thread.ContainerThread;

/**
 * A request whose body comes through the input filters, as a stream, as text, or as a
 * form. The request that it wraps has only the parameters of the query.
 */
public final class FilteredBodyRequest extends ParameterMapRequest {

	private final FilteredInputStream stream;

	private final Form form;

	private boolean streamTaken;

	private @Nullable BufferedReader reader;

	/** Jetty takes none once its own stream is in use. */
	private @Nullable String encoding;

	private @Nullable Map<String, String[]> parameters;

	private boolean formFailed;

	/** Whoever answers for a form that has failed must not fail by it again. */
	private boolean formDropped;

	public FilteredBodyRequest(HttpServletRequest request, RequestCycle cycle, ContainerThread thread,
			NativeExchange server, RequestBodySource source) {
		super(request);
		this.stream = new FilteredInputStream(this, cycle, thread, source);
		this.form = server.form(this, this.stream, cycle.request().pool());
	}

	/** Begins another call of the application, which has the form, or the body's rest. */
	@Override
	public void setRequest(ServletRequest request) {
		super.setRequest(request);
		this.formDropped = this.stream.isRefused() || this.formFailed;
		this.parameters = null;
	}

	@Override
	public ServletInputStream getInputStream() {
		Assert.state(this.reader == null, "getReader() has been called for this request");
		this.streamTaken = true;
		return this.stream;
	}

	@Override
	public BufferedReader getReader() throws IOException {
		Assert.state(!this.streamTaken, "getInputStream() has been called for this request");
		if (this.reader == null) {
			this.reader = new BufferedReader(new InputStreamReader(this.stream,
					Objects.requireNonNullElse(getCharacterEncoding(), StandardCharsets.ISO_8859_1.name())));
		}
		return this.reader;
	}

	@Override
	public @Nullable String getCharacterEncoding() {
		return (this.encoding != null) ? this.encoding : super.getCharacterEncoding();
	}

	@Override
	public void setCharacterEncoding(@Nullable String encoding) throws UnsupportedEncodingException {
		if (this.reader == null) {
			super.setCharacterEncoding(encoding);
			this.encoding = encoding;
		}
	}

	@Override
	public void setCharacterEncoding(Charset encoding) {
		if (this.reader == null) {
			super.setCharacterEncoding(encoding);
			this.encoding = encoding.name();
		}
	}

	@Override
	public Map<String, String[]> getParameterMap() {
		if (this.formDropped) {
			return super.getParameterMap();
		}
		if (this.parameters == null) {
			Map<String, String[]> all = new LinkedHashMap<>(super.getParameterMap());
			fields(all.values().stream().mapToInt((values) -> values.length).sum()).forEach((name, values) -> all
				.merge(name, values.toArray(String[]::new), StringUtils::concatenateStringArrays));
			this.parameters = Collections.unmodifiableMap(all);
		}
		return this.parameters;
	}

	private MultiValueMap<String, String> fields(int queryParameters) {
		try {
			this.stream.requireAccepted();
			return this.form.fields(queryParameters, this.streamTaken || this.reader != null);
		}
		catch (RuntimeException ex) {
			formFailed();
			throw ex;
		}
	}

	@Override
	public Collection<Part> getParts() throws IOException, ServletException {
		if (this.formDropped) {
			return List.of();
		}
		try {
			this.stream.requireAccepted();
			this.parameters = null;
			return this.form.parts();
		}
		catch (IOException | ServletException | RuntimeException ex) {
			formFailed();
			throw ex;
		}
	}

	/** A container's parser would give a refusal of the filters a status of its own. */
	private void formFailed() {
		this.formFailed = true;
		this.stream.requireAccepted();
	}

	@Override
	public @Nullable Part getPart(String name) throws IOException, ServletException {
		return getParts().stream().filter((part) -> name.equals(part.getName())).findFirst().orElse(null);
	}

}
