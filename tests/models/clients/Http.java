import java.io.*;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import okhttp3.*;
import org.apache.hc.client5.http.classic.methods.HttpPost;
import org.apache.http.client.methods.*;
import org.apache.http.impl.client.*;
import org.apache.http.util.EntityUtils;

class Http {
    int statusOnly(CloseableHttpClient client) throws IOException {
        return client.execute(new HttpGet("/")).getStatusLine().getStatusCode(); // expect: resource-leak
    }
    int head(CloseableHttpClient client) throws IOException {
        return client.execute(new HttpHead("/")).getStatusLine().getStatusCode();
    }
    int handled(CloseableHttpClient client) throws IOException {
        return client.execute(new HttpGet("/"), reply -> reply.getStatusLine().getStatusCode());
    }
    int ownClient() throws IOException {
        try (CloseableHttpClient client = HttpClients.createDefault()) {
            return client.execute(new HttpGet("/")).getStatusLine().getStatusCode();
        }
    }
    int released(org.apache.http.client.HttpClient client) throws IOException {
        HttpGet get = new HttpGet("/");
        try { return client.execute(get).getStatusLine().getStatusCode(); } finally { get.releaseConnection(); }
    }
    void consumedIfAny(CloseableHttpClient client) throws IOException {
        org.apache.http.HttpEntity entity = client.execute(new HttpGet("/")).getEntity();
        if (entity != null) EntityUtils.consume(entity);
    }
    int fifth(org.apache.hc.client5.http.impl.classic.CloseableHttpClient client) throws IOException {
        return client.execute(new HttpPost("/")).getCode(); // expect: resource-leak
    }
    String refused(Call call) throws IOException {
        Response reply = call.execute(); // expect: resource-leak
        if (!reply.isSuccessful()) return "";
        return reply.body().string();
    }
    String read(Call call) throws IOException {
        return call.execute().body().string();
    }
    InputStream handedOn(Call call) throws IOException {
        return call.execute().body().byteStream();
    }
    String readTwice(Call call) throws IOException {
        try (Response reply = call.execute()) {
            System.out.println(reply.body().string());
            return reply.body().string(); // expect: illegal-state
        }
    }
    void servlet(jakarta.servlet.http.HttpServletResponse reply) throws IOException {
        reply.getWriter().close();
        reply.getWriter().write("late"); // expect: use-after-close
    }
    void retried(Call call) throws IOException {
        call.execute().close();
        call.execute().close(); // expect: illegal-state
    }
    InputStream streamed(HttpClient client, HttpRequest request) throws Exception {
        HttpResponse<InputStream> reply = client.send(request, HttpResponse.BodyHandlers.ofInputStream()); // expect: resource-leak
        if (reply.statusCode() != 200) throw new IOException();
        return reply.body();
    }
    byte[] streamedAndClosed(HttpClient client, HttpRequest request) throws Exception {
        HttpResponse<InputStream> reply = client.send(request, HttpResponse.BodyHandlers.ofInputStream());
        try (InputStream in = reply.body()) { return reply.statusCode() == 200 ? in.readAllBytes() : null; }
    }
    HttpResponse<InputStream> returned(HttpClient client, HttpRequest request) throws Exception {
        return client.send(request, HttpResponse.BodyHandlers.ofInputStream());
    }
    int buffered(HttpClient client, HttpRequest request) throws Exception {
        return client.send(request, HttpResponse.BodyHandlers.ofString()).statusCode();
    }
}
