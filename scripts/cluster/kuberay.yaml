# A sweep as a KubeRay job. It needs:
#   - a KubeRay that knows authOptions: it makes a token and hands it to every pod;
#   - an image with ftsearch and ray[default], in place of ftsearch:0.1.0 below;
#   - a PersistentVolumeClaim named ftsearch-runs, which only the head mounts.
# KubeRay retries every failed job, on a new cluster, and the same command then resumes the run. That mends a lost
# head or a killed search, but not exit 1 (no circuit) or 2 (an error). So these two end the job as Complete:
# `kubectl logs job/ftsearch` has the search's own status.
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: ftsearch
spec:
  # The autoscaler starts pods for as many CPUs as --workers asks, up to maxReplicas.
  # Two shells read this line, so it has no $.
  entrypoint: >-
    python -c "import subprocess, sys; status = subprocess.call(sys.argv[1:]);
    print('The search ended with status', status); sys.exit(0 if status in (1, 2) else status)"
    ftsearch search golay carbon --state both --time 2d --run /runs/weekend --address auto --workers 64
  backoffLimit: 20
  shutdownAfterJobFinishes: true
  rayClusterSpec:
    # The version in the image. KubeRay refuses token authentication without it.
    rayVersion: "2.61.0"
    authOptions: { mode: token }
    enableInTreeAutoscaling: true
    autoscalerOptions: { version: v2 }
    headGroupSpec:
      rayStartParams: { num-cpus: "0", disable-usage-stats: "true" }
      template:
        spec:
          containers:
            - name: head
              image: &image ftsearch:0.1.0
              resources:
                limits: { cpu: "2", memory: 8Gi }
              volumeMounts:
                - { name: runs, mountPath: /runs }
          volumes:
            - name: runs
              persistentVolumeClaim: { claimName: ftsearch-runs }
    workerGroupSpecs:
      - groupName: workers
        replicas: 0
        minReplicas: 0
        maxReplicas: 8
        rayStartParams: {}
        template:
          spec:
            containers:
              - name: worker
                image: *image
                resources:
                  # Room for each core's --trial-memory, so that the search ends a greedy trial before Kubernetes ends the pod.
                  limits: { cpu: "8", memory: 36Gi }
